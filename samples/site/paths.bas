10 REM The site's message paths. Both controllers load this, and each plant file says which activities are the other's.
20 STRUCTURE DOCKET: 2 OF NUMERIC
30 MESSAGE FROM COURIER OUTBOX TO CLERK INBOX OF DOCKET
