//! Each transition between NON-EXISTENT, DORMANT, PENDING, RUNNING and SUSPENDED. A dormant task has no job, and one that
//! does not exist cannot be started.

use super::{Trial, trials};
use crate::support::assert_has;

const STATE: &str = "get JOB(2).STATE";
const SLOW: &str = "CALL SAY('A') | CALL DELAY(S(1,3), M) | CALL SAY('END')";

trials! {
    non_existent_to_dormant: main = "CALL KILL(IA, M) | CALL STRT(IA, M) | CALL SHOW(M) | CALL CREATE(IA, M) |
        CALL DELAY(S(1,2), M) | CALL STRT(IA, M)", commands = &[(1, STATE)] => "2 FREE A@2";
    dormant_to_non_existent: main = "CALL KILL(IA, M) | CALL SHOW(M) | CALL CON(IA, 1, M) | CALL SHOW(M)" => "1 2";
    dormant_to_pending_on_a_time: main = "CALL STRTAF(IA, S(1,20), M)", commands = &[(1, STATE)] => "DELAYED";
    dormant_to_pending_on_an_event: main = "CALL CON(IA, 1, M)", commands = &[(1, STATE)] => "WAITING";
    pending_to_pending: main = "CALL STRTAF(IA, S(1,4), M) | CALL CON(IA, 1, M)", commands = &[(2, "set EVENT(1) 1")]
        => "A@2 A@4";
    pending_to_dormant_by_cancel: main = "CALL STRTAF(IA, S(1,2), M) | CALL CANCEL(IA, M)", commands = &[(1, STATE)] => "FREE";
    pending_to_dormant_by_dcon: main = "CALL CON(IA, 1, M) | CALL DCON(IA, 1, M)", commands = &[(1, STATE)] => "FREE";
    pending_to_non_existent: main = "CALL STRTAF(IA, S(1,2), M) | CALL CON(IA, 1, M) | CALL KILL(IA, M) | CALL POST(1, M) |
        CALL STRT(IA, M) | CALL SHOW(M)", commands = &[(1, STATE)] => "2 FREE";
    pending_to_running_at_its_time: main = "CALL STRTAF(IA, S(1,2), M)", a = "CALL SAY('A') | 10 GO TO 10",
        commands = &[(3, STATE), (3, "kill 2")] => "A@2 ACTIVE";
    pending_to_running_at_its_event: main = "CALL CON(IA, 1, M) | CALL DELAY(S(1,2), M) | CALL POST(1, M) | CALL SAY('M')"
        => "A@2 M@2";
    running_to_dormant_by_exit_stop_and_end: main = "DO 10 N = 1, 3 | 10 CALL STRT(IA, M)",
        a = "CALL SHOW(N) | IF (N .EQ. 1) CALL EXIT | IF (N .EQ. 2) STOP | CALL SAY('END')", commands = &[(1, STATE)]
        => "1 2 3 END@0 FREE";
    running_to_pending_by_repetition: main = "CALL CYCL(IA, S(1,7), M)", commands = &[(1, STATE)] => "A@0 DELAYED A@7";
    running_to_non_existent_at_its_end: main = "CALL CYCL(IA, S(1,1), M) | CALL STRT(IA, M) | CALL SHOW(M)",
        a = "CALL KILL(IA, M) | CALL SAY('A')", commands = &[(1, STATE)] => "A@0 2 FREE";
    running_to_suspended_and_back_by_time: main = "CALL STRT(IA, M)", a = SLOW, commands = &[(1, STATE)] => "A@0 DELAYED END@3";
    running_to_suspended_and_back_by_an_event: main = "CALL STRT(IA, M)", a = "CALL HOLD(1, M) | CALL SAY('A')",
        commands = &[(1, STATE), (2, "set EVENT(1) 1")] => "WAITING A@2";
    running_to_suspended_and_back_by_a_resourcemark: main = "CALL LOCK(1, M) | CALL STRT(IA, M) | CALL DELAY(S(1,2), M)",
        a = "CALL LOCK(1, M) | CALL SAY('A')", commands = &[(1, STATE)] => "WAITING A@2";
    running_to_suspended_and_back_by_a_semaphore: main = "CALL PRESEM(1, 0, M) | CALL STRT(IA, M) | CALL DELAY(S(1,2), M) |
        CALL SIGNAL(1, 1, M)", a = "CALL WAITS(1, 1, M) | CALL SAY('A')", commands = &[(1, STATE)] => "WAITING A@2";
    suspended_goes_on_after_kill: main = "CALL CYCL(IA, S(1,2), M) | CALL DELAY(S(1,2), M) | CALL KILL(IA, M)", a = SLOW
        => "A@0 END@3";
    suspended_goes_on_after_cancel: main = "CALL CYCL(IA, S(1,1), M) | CALL DELAY(S(1,1), M) | CALL CANCEL(IA, M)", a = SLOW
        => "A@0 END@3";

    an_overrun_sets_its_mark_and_owes_one_activation: main = "CALL SKED(IA, 20, 0, S, S(1,1), 9, M) | CALL HOLD(9, M) |
        CALL SAY('OVER') | CALL DELAY(S(1,4), M) | CALL CANCEL(IA, M)", a = SLOW => "A@0 OVER@1 END@3 A@3 END@6";
    each_start_of_a_running_task_counts: main = "CALL STRT(IA, M) | CALL STRT(IA, M) | CALL STRT(IA, M)", a = SLOW
        => "A@0 END@3 A@3 END@6 A@6 END@9";
    an_event_that_overruns_itself_does_not_hold_up_the_beat: main = "CALL SKED(IA, 33, 1, S, S, 1, M) | CALL POST(1, M) |
        CALL POST(1, M) | CALL DELAY(S(1,4), M) | CALL DCON(IA, 1, M)", a = SLOW => "A@0 END@3 A@3 END@6";
    a_cycle_shorter_than_the_heartbeat_loses_nothing: main = "T(2) = 250 | CALL CYCL(IA, T, M)", a = "N = N + 1",
        commands = &[(11, "get C.N")] => "41";
    a_less_urgent_task_waits_for_its_parent: main = "CALL KILL(IA, M) | CALL TASKID('A', 200, IA) | CALL CREATE(IA, M) |
        CALL STRT(IA, M) | CALL SAY('M')" => "M@0 A@0";
    a_held_task_is_passed_over_and_looks_again: main = "CALL LOCK(1, M) | CALL STRT(IA, M) | CALL STRT(IB, M) |
        CALL DELAY(S(1,2), M)", a = "CALL LOCK(1, M) | CALL SAY('A')", b = "CALL LOCK(1, M) | CALL SAY('B')",
        commands = &[(1, "hold 2"), (5, "continue 2")] => "B@2 A@5";
}

#[test]
fn the_console_says_what_each_task_waits_for() {
    let main = "CALL LOCK(4, M) | CALL SKED(IA, 25, 7, S(1,20), S(1,5), 0, M) | CALL STRT(IB, M) | CALL HOLD(3, M)";
    let said = Trial { main, b: "CALL LOCK(4, M)", commands: &[(1, "jobs")], ..Trial::default() }.said();
    for words in [
        "when eventmark 3 is on",
        "in 20s, or when eventmark 7 is on, every 5s",
        "resourcemark 4, which job 1 has locked",
    ] {
        assert_has(&said, words);
    }
}

#[test]
fn activations_that_are_lost_with_no_mark_to_show_it_are_alarmed_once() {
    let said = Trial { main: "CALL CYCL(IA, S(1,1), M)", a: SLOW, ..Trial::default() }.said();
    assert_eq!(said.matches("A has overrun its cycle").count(), 1, "{said}");
}
