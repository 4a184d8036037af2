ROWS
 N c
 L ball
 G bowl
 L cone
 L hyp
COLUMNS
 x c 1 bowl 1
 y c -1
 t c 1 bowl 2
 u c 1
RHS
 r ball 4 hyp -1
BOUNDS
 FR b x
QCMATRIX ball
 x x 1 y 1
 y x 1 y 1
QSECTION bowl
 x x -2 y 1
 y y -2
QCMATRIX cone
 x x 1
 t t -4
QCMATRIX hyp
 t u -1
 u t -1
CSECTION k 0.0 RQUAD
 t
 u
 y
ENDATA
