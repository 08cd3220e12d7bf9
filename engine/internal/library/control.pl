% Truth values, and the closures of if_/3.

:- table undefined/0.
undefined :- tnot(undefined).

:- meta_predicate(call_tv(0, ?)).
call_tv(Goal, Truth) :-
    '$set_valued'(Goal),
    !,
    '$delays'(Before),
    '$sealed'(call_tv/2, Goal),
    '$truth'(Before, Truth).
call_tv(Goal, Truth) :-
    '$distinct'(Goal, Set),
    (   '$sealed'(call_tv/2, Goal),
        '$first_true'(Set),
        Truth = true
    ;   '$undefined'(Set),
        Truth = undefined
    ).

% The compiler writes these names into code, so the dictionary must have them.
'$constants'(['$goal', ^, if_, =, true, false]).
