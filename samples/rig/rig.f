C     A pump test rig. SCAN reads it every second, RECORD writes the
C     means to a file every ten, and GUARD stops the pump at a trip.
      PROGRAM RIG
      INTEGER ID(8), SECOND(8), TEN(8)
      DATA SECOND /2*0, 1, 5*0/, TEN /2*0, 10, 5*0/
      OPEN (10, FILE='rig.log', POSITION='APPEND')
      CALL MAKE('GUARD', 1, ID)
      CALL CON(ID, 1, M)
      CALL MAKE('SCAN', 10, ID)
      CALL CYCL(ID, SECOND, M)
      CALL MAKE('RECORD', 50, ID)
      CALL CYCLAF(ID, TEN, TEN, M)
      END

      SUBROUTINE MAKE(NAME, LEVEL, ID)
      CHARACTER*(*) NAME
      INTEGER ID(8)
      CALL TASKID(NAME, LEVEL, ID)
      CALL CREATE(ID, M)
      IF (M .NE. 1) STOP 'a task cannot be created'
      END

      BLOCK DATA
      COMMON /LIMITS/ HOT
      DATA HOT /80./
      END

      SUBROUTINE SCAN
      INTEGER COUNTS(3), FIRST(1), SWITCH(1), RELAYS(1), WORD(1), BIT(1)
      LOGICAL TRIPD
      COMMON /LIMITS/ HOT
      COMMON /NOW/ VALUE(3), SUM(3), N, TRIPD
      DATA FIRST /1/, SWITCH /10/, RELAYS /20/, BIT /1/
      CALL AISQW(3, FIRST, COUNTS, M)
      IF (M .EQ. 1) THEN
         CALL LOCK(1, ML)
         DO 10 I = 1, 3
            VALUE(I) = COUNTS(I) / 100.
            SUM(I) = SUM(I) + VALUE(I)
   10    CONTINUE
         N = N + 1
         CALL UNLOCK(1, ML)
      END IF
C     A probe that cannot be read is as bad as a hot bearing.
      IF ((M .NE. 1 .OR. VALUE(3) .GT. HOT) .AND. .NOT. TRIPD) THEN
         CALL POST(1, M)
      END IF
C     The pump follows the switch. After a trip, that must go off first.
      CALL DIW(1, SWITCH, WORD, M)
      IF (M .NE. 1) WORD(1) = 0
      IF (.NOT. TRIPD) CALL DOLW(1, RELAYS, WORD, BIT, M)
      IF (.NOT. BTEST(WORD(1), 0)) TRIPD = .FALSE.
      END

      SUBROUTINE GUARD
      INTEGER RELAYS(1), OFF(1), PUMP(1), HORN(1), T(8)
      LOGICAL TRIPD
      COMMON /NOW/ VALUE(3), SUM(3), N, TRIPD
      DATA RELAYS /20/, OFF /0/, PUMP /1/, HORN /2/
      TRIPD = .TRUE.
      CALL DOLW(1, RELAYS, OFF, PUMP, M)
      CALL DATIM(T)
      WRITE (6, 10) T(5), T(4), T(3), VALUE(3)
   10 FORMAT (' TRIP AT ', 2(I2.2, ':'), I2.2, ', BEARING', F6.1)
      CALL DOMW(1, RELAYS, HORN, 3000, M)
      END

      SUBROUTINE RECORD
      INTEGER T(8)
      REAL MEAN(3)
      LOGICAL TRIPD
      COMMON /NOW/ VALUE(3), SUM(3), N, TRIPD
      CALL LOCK(1, M)
      IF (N .EQ. 0) CALL EXIT
      DO 10 I = 1, 3
         MEAN(I) = SUM(I) / N
         SUM(I) = 0
   10 CONTINUE
      N = 0
      CALL UNLOCK(1, M)
      CALL DATIM(T)
      WRITE (10, 20) (T(I), I = 8, 3, -1), MEAN
   20 FORMAT (I4, 2('-', I2.2), I3.2, 2(':', I2.2), 3F9.2)
      END
