NAME          FIXED
ROWS
 N  COST
 G  ROW ONE
COLUMNS
    COL ONE   COST      1.0            ROW ONE   2.0
    COL TWO   ROW ONE   1.0            $ a remark
RHS
              ROW ONE   4.0
BOUNDS
 FR           COL TWO
 LO           COL ONE   -1.0
ENDATA
