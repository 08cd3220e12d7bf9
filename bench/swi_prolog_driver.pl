% Measures a goal in SWI-Prolog. It prints the seconds, the number of answers and the number
% of true answers, and then /proc/self/status as it was after the timed run.
bench_measure(Goal) :-
    setup_call_cleanup(open('facts.pl', read, In), bench_assert_all(In), close(In)),
    consult('rules.pl'),
    get_time(Start),
    aggregate_all(count, Goal, All),
    get_time(End),
    catch(read_file_to_string('/proc/self/status', Status, []), _, Status = ""),
    aggregate_all(count, call_delays(Goal, true), True),
    Seconds is End - Start,
    format('~6f ~d ~d~n~w', [Seconds, All, True, Status]).

bench_assert_all(In) :-
    repeat,
    read(In, Fact),
    ( Fact == end_of_file -> ! ; assertz(Fact), fail ).

% The benchmark appends a clause with the goal, which may repeat a variable that starts with _.
:- style_check(-singleton).
