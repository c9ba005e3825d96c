      PROGRAM SIEVE
      INTEGER SIZE, ROUNDS, ROUND, COUNT
      PARAMETER (SIZE = 8190, ROUNDS = 3000)
      INTEGER FLAG(SIZE)
      COUNT = 0
      DO 40 ROUND = 1, ROUNDS
         DO 10 I = 1, SIZE
            FLAG(I) = 1
   10    CONTINUE
         DO 30 I = 2, SIZE
            IF (FLAG(I) .EQ. 1) THEN
               COUNT = COUNT + 1
               DO 20 K = I + I, SIZE, I
                  FLAG(K) = 0
   20          CONTINUE
            END IF
   30    CONTINUE
   40 CONTINUE
      PRINT *, COUNT
      END
