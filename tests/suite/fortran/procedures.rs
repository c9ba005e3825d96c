//! Each of the 53 procedures: what it does, and what it rejects.

use super::{Trial, trials};

trials! {
    datim: main = "CALL DELAY(S(1,3), M) | CALL DATIM(T) | PRINT *, T" => "0 0 3 0 0 1 1 2000";
    clock: main = "CALL DELAY(S(1,2), M) | CALL CLOCK(I, K1, K2) | PRINT *, I, K1, K2" => "2000 1000 2147483647";

    create: main = "CALL SHOW(M) | CALL CREATE(IA, M) | CALL SHOW(M) | CALL TASKID('NOBODY', 1, T) | CALL CREATE(T, M) |
        CALL SHOW(M) | CALL TASKID('SAY', 1, T) | CALL CREATE(T, M) | CALL SHOW(M) | CALL CREATE(S, M) | CALL SHOW(M) |
        CALL TASKID('MAIN', -1, T) | CALL CREATE(T, M) | CALL SHOW(M)" => "1 4 2 2 2 3";
    kill: main = "CALL CYCL(IA, S(1,1), M) | CALL KILL(IA, M) | CALL SHOW(M) | CALL KILL(IA, M) | CALL SHOW(M)" => "A@0 1 2";
    sked: main = "CALL SKED(IA, 16, 0, S, S, 0, M) | CALL SHOW(M) | CALL SKED(IA, 13, 0, S, S, 0, M) | CALL SHOW(M) |
        CALL SKED(IA, 20, 0, S, S, 0, M) | CALL SHOW(M) | CALL SKED(IA, 10, 0, S, S, -1, M) | CALL SHOW(M) |
        DO 10 I = 1, 101 | 10 CALL SKED(IA, 12, 0, S(1,20), S, 0, M) | CALL SHOW(M)" => "3 2 3 2 5";
    strt: main = "CALL STRT(IB, M) | CALL SHOW(M) | CALL TASKID('MAIN', 1, T) | CALL STRT(T, M) | CALL SHOW(M)" => "B@0 1 2";
    strtaf: main = "CALL STRTAF(IA, S(1,5), M) | CALL STRTAF(IA, S(1,2), M) | T(4) = -1 | CALL STRTAF(IA, T, M) |
        CALL SHOW(M)" => "3 A@2 A@5";
    strtat: main = "CALL DELAY(S(1,2), M) | CALL STRTAT(IA, S(1,5), M) | CALL STRTAT(IB, S(1,1), M) | T(6) = 9 |
        CALL STRTAT(IB, T, M) | T(7) = 13 | CALL STRTAT(IB, T, M) | CALL SHOW(M)" => "B@2 3 A@5";
    cycl: main = "T(2) = 2500 | CALL CYCL(IA, T, M) | CALL CYCL(IB, S, M) | CALL SHOW(M)" => "A@0 3 A@3 A@5 A@8 A@10";
    cyclaf: main = "CALL CYCLAF(IA, S(1,3), S(1,4), M)" => "A@3 A@7 A@11";
    cyclat: main = "CALL DELAY(S(1,6), M) | CALL CYCLAT(IA, S(1,8), S(1,3), M) | CALL CYCLAT(IB, S(1,1), S(1,2), M)"
        => "B@6 B@7 A@8 B@9 A@11 B@11";
    con: main = "CALL POST(1, M) | CALL CON(IB, 1, M) | CALL CON(IA, 1, M) | CALL CON(IA, 0, M) | CALL SHOW(M)",
        commands = &[(3, "set EVENT(1) 1"), (4, "get EVENT(1)")] => "B@0 2 A@3 B@3 0";
    dsked: main = "CALL SKED(IA, 25, 1, S(1,2), S(1,1), 0, M) | CALL CON(IA, 2, M) | CALL DSKED(IA, 1, 1, M) |
        CALL POST(1, M) | CALL POST(2, M) | CALL DSKED(IA, 3, 0, M) | CALL POST(2, M) | CALL DSKED(IA, 1, -1, M) |
        CALL POST(2, M) | CALL DSKED(IA, 4, 0, M) | CALL SHOW(M)" => "A@0 A@0 3";
    dcon: main = "CALL CON(IA, 1, M) | CALL CON(IA, 2, M) | CALL STRTAF(IA, S(1,2), M) | CALL DCON(IA, 1, M) |
        CALL POST(1, M) | CALL SAY('M') | CALL POST(2, M) | CALL DCON(IA, -2, M) | CALL SHOW(M)" => "M@0 A@0 2 A@2";
    cancel: main = "CALL CYCL(IA, S(1,2), M) | CALL CON(IA, 1, M) | CALL DELAY(S(1,3), M) | CALL CANCEL(IA, M) |
        CALL DELAY(S(1,4), M) | CALL POST(1, M)" => "A@0 A@2 A@7";
    exit: main = "CALL CYCL(IA, S(1,6), M) | CALL TELL(TLOCK(1, M))",
        a = "CALL LOCK(1, M) | CALL SAY('A') | CALL EXIT | CALL SAY('ON')" => "A@0 T A@6";

    suspnd: main = "CALL STRT(IA, M) | CALL SUSPND(1, 0, S(1,2), I, M) | CALL SAY('AT') | CALL SUSPND(2, 0, S(1,1), I, M) |
        CALL SAY('AFTER') | CALL SUSPND(3, 1, S, I, M) | CALL SAY('MARK') | CALL SUSPND(4, 1, S(1,5), I, M) | CALL SHOW(I) |
        CALL SUSPND(5, 1, S(1,9), I, M) | CALL SHOW(I) | CALL SAY('END') | CALL SUSPND(6, 1, S, I, M) | CALL SHOW(M)",
        a = "DO 10 I = 1, 2 | CALL DELAY(S(1,4), M) | 10 CALL POST(1, M)" => "AT@2 AFTER@3 MARK@4 2 1 END@8 3";
    hold: main = "CALL POST(1, M) | CALL HOLD(1, M) | CALL SAY('M') | CALL STRT(IA, M) | CALL HOLD(1, M) | CALL SAY('M') |
        CALL HOLD(4097, M) | CALL SHOW(M)", a = "CALL HOLD(1, M) | CALL SAY('A')", commands = &[(2, "set EVENT(1) 1")]
        => "M@0 A@2 M@2 2";
    delay: main = "T(1) = 500 | T(2) = 600 | CALL DELAY(T, M) | CALL SAY('M') | CALL DELAY(S, M) | CALL SAY('M') |
        T(8) = 1 | CALL DELAY(T, M) | CALL SHOW(M)" => "M@2 M@3 3";

    post: main = "CALL POST(1, M) | CALL POST(1, M) | CALL SHOW(M) | CALL POST(0, M) | CALL SHOW(M)",
        commands = &[(1, "get EVENT(1)")] => "1 2 1";
    clear: main = "CALL POST(1, M) | CALL CLEAR(1, M) | CALL CLEAR(1, M) | CALL SHOW(M) | CALL CON(IA, 1, M)" => "1";
    testem: main = "CALL TELL(TESTEM(1, M)) | CALL POST(1, M) | PRINT *, TESTEM(1, M), TESTEM(1, M), TESTEM(-1, I), I"
        => "F T T F 2";
    mkem: main = "CALL CON(IA, 1, M) | CALL MKEM(1, M) | CALL POST(1, M) | CALL TELL(TESTEM(1, M)) | CALL HOLD(1, M) |
        CALL SAY('M')" => "T";
    unmkem: main = "CALL CON(IA, 1, M) | CALL MKEM(1, M) | CALL POST(1, M) | CALL DELAY(S(1,2), M) | CALL UNMKEM(1, M) |
        CALL TELL(TESTEM(1, M))" => "A@2 F";

    lock: main = "CALL LOCK(1, M) | CALL STRT(IA, M) | CALL LOCK(0, M) | CALL SHOW(M) | CALL DELAY(S(1,9), M)",
        a = "CALL LOCK(1, M) | CALL SHOW(M) | CALL SAY('A')", commands = &[(3, "kill 1")] => "2 1 A@3";
    unlock: main = "CALL UNLOCK(1, M) | CALL LOCK(1, M) | CALL STRT(IB, M) | CALL STRT(IA, M) | CALL UNLOCK(1, M)",
        a = "CALL LOCK(1, M) | CALL SAY('A') | CALL DELAY(S(1,2), M) | CALL UNLOCK(1, M) | CALL DELAY(S(1,2), M)",
        b = "CALL LOCK(1, M) | CALL SAY('B')" => "A@0 B@2";
    tlock: main = "CALL TELL(TLOCK(1, M)) | CALL TELL(TLOCK(1, M)) | CALL UNLOCK(1, M) | CALL TELL(TLOCK(1, M))" => "T F T";

    presem: main = "CALL SIGNAL(1, 1, M) | CALL SHOW(M) | CALL PRESEM(1, -2, M) | CALL STRT(IA, M) | CALL SIGNAL(1, 2, M) |
        CALL SAY('M') | CALL PRESEM(1, 1, M)", a = "CALL WAITS(1, 1, M) | CALL SAY('A')" => "2 M@0 A@0";
    waits: main = "CALL PRESEM(1, 3, M) | CALL WAITS(1, 0, M) | CALL SHOW(M) | CALL WAITS(1, 2, M) | CALL SAY('M') |
        CALL STRTAF(IA, S(1,4), M) | CALL WAITS(1, 2, M) | CALL SAY('M')", a = "CALL SIGNAL(1, 1, M)" => "3 M@0 M@4";
    signal: main = "CALL PRESEM(1, 0, M) | CALL STRT(IA, M) | CALL STRT(IB, M) | CALL SIGNAL(1, 2, M) | CALL SAY('M') |
        CALL SIGNAL(1, 2, M) | CALL SIGNAL(1, 2147483647, M) | CALL SIGNAL(1, 1, M) | CALL SHOW(M)",
        a = "CALL WAITS(1, 3, M) | CALL SAY('A')", b = "CALL WAITS(1, 1, M) | CALL SAY('B')" => "B@0 M@0 A@0 5";
    irdsem: main = "I = IRDSEM(1, M) | CALL SHOW(M) | CALL PRESEM(1, 5, M) | CALL SHOW(IRDSEM(1, M))" => "2 5";

    ior: main = "PRINT *, IOR(12, 10), IOR(-2, 1)" => "14 -1";
    iand: main = "PRINT *, IAND(12, 10), IAND(-1, 7)" => "8 7";
    not: main = "PRINT *, NOT(0), NOT(-6)" => "-1 5";
    ieor: main = "PRINT *, IEOR(12, 10), IEOR(-1, 1)" => "6 -2";
    ishl: main = "PRINT *, ISHL(3, 2), ISHL(-1, -28), ISHL(3, 31), ISHL(-1, 32), ISHL(-1, -32)" => "12 15 -2147483648 0 0";
    isha: main = "PRINT *, ISHA(-3, 2), ISHA(-16, -2), ISHA(16, -2), ISHA(-1, -32)" => "-12 -4 4 -1";
    ishc: main = "PRINT *, ISHC(3, -1), ISHC(-2147483647, 1), ISHC(5, 32)" => "-2147483647 3 5";
    btest: main = "PRINT *, BTEST(5, 0), BTEST(5, 1), BTEST(-1, 31)" => "T F T";
    ibset: main = "PRINT *, IBSET(1, 2), IBSET(1, 0), IBSET(0, 31)" => "5 1 -2147483648";
    ibclr: main = "PRINT *, IBCLR(5, 2), IBCLR(5, 1), IBCLR(-1, 31)" => "1 5 2147483647";
    ibchng: main = "PRINT *, IBCHNG(5, 2), IBCHNG(5, 1)" => "1 7";

    aisqw: main = "CALL AISQW(3, 1, K, M) | PRINT *, K, M | CALL AISQW(3, 2, L, M) | PRINT *, L(1), M |
        CALL AISQW(0, 1, L, M) | CALL SHOW(M)" => "13 -325 40 0 1 0 2 3";
    airdw: main = "DATA J /3, 1, 2*0/ | CALL AIRDW(2, J, K, M) | PRINT *, K(1), K(2), M | CALL DELAY(S(1,2), M) |
        CALL AIRDW(2, J, L, M) | PRINT *, L(1), M", commands = &[(1, "inject A1 bad")] => "40 13 1 0 6";
    aow: main = "DATA J /2, 3, 1, 9/, K /150, 55, 7, 0/ | CALL AOW(2, J, K, M) | CALL SHOW(M) | CALL AOW(2, J(3), K, M) |
        CALL SHOW(M)", commands = &[(1, "get A2"), (1, "get TIC.INSE"), (1, "get A1")] => "1 2 1.5 55.0 12.5";
    diw: main = "DATA J /10, 11, 2*0/ | CALL DIW(2, J, K, M) | PRINT *, K(1), K(2), M" => "5 0 1";
    domw: main = "CALL STRT(IA, M) | CALL DOMW(1, 11, 1, 0, M) | CALL SHOW(M) | CALL DOMW(1, 10, 2, 2000, M) | CALL SAY('M')",
        a = "CALL DOMW(1, 11, 1, 4000, M)",
        commands = &[(1, "kill 2"), (2, "get D1"), (3, "get D1"), (3, "get D0"), (4, "get V.VAL"), (5, "get V.VAL")]
        => "3 1 M@2 0 1 1 0";
    dolw: main = "CALL DOLW(1, 10, 2, 3, M) | CALL DIW(1, 10, K, M) | CALL DOLW(1, 1, 256, 257, M) | CALL DIW(1, 1, L, M) |
        PRINT *, K(1), L(1)" => "6 268";

    cfilw: main = "CALL CFILW('new', 2, 3, M) | CALL SHOW(M) | CALL CFILW('new', 2, 3, M) | CALL SHOW(M) |
        CALL CFILW('none', 0, 3, M) | CALL SHOW(M) | CALL CFILW('../out', 1, 1, M) | CALL SHOW(M) |
        CALL OPENW(1, 'new', 1, M) | WRITE (1, REC=3) 5, 6 | WRITE (1, REC=4, IOSTAT=I) 1 |
        WRITE (1, REC=1, IOSTAT=M) K | READ (1, REC=3) J(1), J(2) | PRINT *, I, M, J(2)" => "1 4 3 6 14011 14010 6";
    dfilw: main = "CALL OPENW(1, 'there', 2, M) | CALL DFILW('there', M) | CALL SHOW(M) | CALL CLOSEW(1, M) |
        CALL DFILW('there', M) | CALL SHOW(M) | CALL DFILW('there', M) | CALL SHOW(M)" => "4 1 2";
    openw: main = "CALL OPENW(1, 'none', 1, M) | CALL SHOW(M) | CALL OPENW(1, 'there', 4, M) | CALL SHOW(M) |
        CALL OPENW(1, 'there', 2, M) | READ (1, *) I | WRITE (1, *, IOSTAT=M) I | PRINT *, I, M | CALL STRT(IA, M) |
        CALL DELAY(S(1,9), M)",
        a = "DO 10 I = 3, 1, -1 | CALL OPENW(I, 'there', I, M) | CALL SHOW(M) | 10 CALL CLOSEW(I, M)" => "2 3 7 14003 4 1 4";
    closew: main = "CALL CLOSEW(1, M) | CALL SHOW(M) | CALL OPENW(1, 'there', 3, M) | WRITE (1, *) 8 | CALL CLOSEW(1, M) |
        CALL SHOW(M) | CALL STRT(IA, M) | CALL DELAY(S(1,4), M) | CALL OPENW(1, 'there', 3, M) | CALL SHOW(M)",
        a = "CALL OPENW(1, 'there', 3, M) | READ (1, *) I | CALL SHOW(I)" => "2 1 8 1";
    modapw: main = "CALL MODAPW(1, 1, M) | CALL SHOW(M) | CALL OPENW(1, 'there', 2, M) | CALL STRT(IA, M) |
        CALL DELAY(S(1,2), M) | CALL MODAPW(1, 3, M) | CALL SHOW(M) | CALL DELAY(S(1,3), M) | CALL MODAPW(1, 3, M) |
        WRITE (1, *, IOSTAT=I) 1 | PRINT *, M, I", a = "CALL OPENW(1, 'there', 2, M) | CALL DELAY(S(1,3), M)" => "2 4 1 0";
}

/// The time is 4 seconds past midnight or from now, the period is 3, and the mark is posted at 2 and 7.
#[test]
fn sked_in_every_mode() {
    let rows = [
        (10, ["1", "4", "5", "2", "2", "2"]),
        (20, ["1 4 7 10", "4 7 10", "5 8 11", "2 5 8 11", "2 5 8 11", "2 5 8 11"]),
        (30, ["1 2 7", "4 4 7", "5 5 7", "2 7", "2 7", "2 7"]),
    ];
    // Where the time comes before the mark.
    let late = [(14, "4"), (15, "5"), (24, "4 7 10"), (25, "5 8 11"), (34, "4 7"), (35, "5 7")];
    let both = [(2, "set EVENT(1) 1"), (7, "set EVENT(1) 1")];
    let early = rows.into_iter().flat_map(|(first, row)| (first..).zip(row)).map(|row| (row, &both[..]));
    for ((mode, times), commands) in early.chain(late.map(|row| (row, &both[1..]))) {
        let main = &format!("CALL DELAY(S(1,1), M) | CALL SKED(IA, {mode}, 1, S(1,4), S(1,3), 0, M)");
        assert_eq!(Trial { main, commands, ..Trial::default() }.said().replace("A@", ""), times, "mode {mode}");
    }
}

#[test]
fn they_can_be_arguments_and_a_module_can_have_its_own() {
    let main = "CALL OWN | END | SUBROUTINE OWN | EXTERNAL POST | CALL USE(POST) | CALL CLEAR(1) | CALL TELL(TESTEM(1, M)) | END |
        SUBROUTINE USE(P) | CALL P(1, M) | END | SUBROUTINE CLEAR(I) | CALL SHOW(I)";
    assert_eq!(Trial { main, ..Trial::default() }.said(), "1 T");
}
