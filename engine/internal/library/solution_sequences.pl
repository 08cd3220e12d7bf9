% Predicates that limit, skip, deduplicate or sort the solutions of a goal.

:- meta_predicate(limit(?, 0), offset(?, 0)).
limit(Count, Goal) :-
    '$counter'(limit/2, Count, Counter),
    Count \== 0,
    '$limited'(Goal),
    '$count_down'(Counter, Left),
    ( Left == 0 -> ! ; true ).

% This call has a clause of its own so that, if Goal must wait for an incomplete table, the error
% names limit/2 rather than the cut in limit/2.
'$limited'(Goal) :- '$sealed'(limit/2, Goal).

offset(Count, Goal) :-
    '$counter'(offset/2, Count, Counter),
    '$sealed'(offset/2, Goal),
    '$count_down'(Counter, Left),
    Left < 0.

% An undefined solution is held back until Goal has finished, because a true derivation of the same
% solution may follow.
:- meta_predicate(distinct(0), distinct(?, 0)).
distinct(Goal) :-
    '$distinct'(Goal, Seen),
    (   '$sealed'(distinct/1, Goal),
        '$first_true'(Seen)
    ;   '$undefined'(Seen, Literals),
        '$delay'(Literals)
    ).

% Seen holds the witnesses already returned. Waiting holds the undefined solutions, each of which
% is returned at the end only if its witness is still new.
distinct(Witness, Goal) :-
    '$distinct'(Witness, Seen),
    '$distinct'(Goal, Waiting),
    '$delays'(Before),
    (   '$sealed'(distinct/2, Goal),
        '$delays'(After),
        ( After == Before -> '$first_true'(Seen) ; '$first_true'(Waiting) )
    ;   '$undefined'(Waiting, Literals),
        '$first_true'(Seen),
        '$delay'(Literals)
    ).

% Each solution is stored with the literals that it delayed, and they are delayed again when it is
% returned. An undefined solution therefore stays undefined.
:- meta_predicate(order_by(?, 0)).
order_by(Keys, Goal) :-
    '$order_keys'(Keys),
    term_variables(Goal, Vars),
    '$delays'(Before),
    '$bag'(order_by/2, Bag),
    (   '$sealed'(order_by/2, Goal),
        '$take_delays'(Before, Literals),
        '$bag_add'(Bag, Keys-[Literals|Vars])
    ;   '$in_order'(Bag, Keys, [Literals|Vars]),
        '$delay'(Literals)
    ).
