* The best return of three assets at a volatility of at most 10. All figures are in percent.
NAME          VOLATILITY_CAP
OBJSENSE
    MAX
ROWS
 N  RETURN
 E  BUDGET
 L  VARIANCE
COLUMNS
    BONDS     RETURN    3.24           BUDGET    1.0
    STOCKS    RETURN    6.6            BUDGET    1.0
    GOLD      RETURN    7.0            BUDGET    1.0
RHS
    RHS       BUDGET    1.0            VARIANCE  100.0
QCMATRIX      VARIANCE
    BONDS     BONDS     112.0
    STOCKS    STOCKS    400.0
    STOCKS    GOLD      100.0
    GOLD      STOCKS    100.0
    GOLD      GOLD      600.0
ENDATA
