% Choosing among the solutions of a goal, and ordering them.

:- meta_predicate(limit(?, 0), offset(?, 0)).
limit(Count, Goal) :-
    '$counter'(limit/2, Count, Counter),
    Count \== 0,
    '$limited'(Goal),
    '$count_down'(Counter, Left),
    ( Left == 0 -> ! ; true ).

% In a clause of its own, so that a loop is blamed on limit/2 and not on the cut.
'$limited'(Goal) :- '$sealed'(limit/2, Goal).

offset(Count, Goal) :-
    '$counter'(offset/2, Count, Counter),
    '$sealed'(offset/2, Goal),
    '$count_down'(Counter, Left),
    Left < 0.

% An undefined solution waits until no true one can take its place.
:- meta_predicate(distinct(0), distinct(?, 0)).
distinct(Goal) :-
    '$distinct'(Goal, Seen),
    (   '$sealed'(distinct/1, Goal),
        '$first_true'(Seen)
    ;   '$undefined'(Seen, Literals),
        '$delay'(Literals)
    ).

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

:- meta_predicate(order_by(?, 0)).
order_by(Keys, Goal) :-
    '$order_keys'(Keys),
    term_variables(Goal, Vars),
    '$delays'(Before),
    '$bag'(order_by/2, Bag),
    (   '$sealed'(order_by/2, Goal),
        '$lift_delays'(Before, Literals),
        '$bag_add'(Bag, Keys-[Literals|Vars])
    ;   '$in_order'(Bag, Keys, [Literals|Vars]),
        '$delay'(Literals)
    ).
