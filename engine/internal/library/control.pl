% Control, and truth values.

repeat.
repeat :- repeat.

unify_with_occurs_check(X, X).

:- table undefined/0.
undefined :- tnot(undefined).

:- meta_predicate(call_tv(0, ?)).
call_tv(Goal, Truth) :-
    '$set_valued'(Goal),
    !,
    '$delays'(Before),
    '$sealed'(call_tv/2, Goal),
    '$truth'(Before, Truth, true, undefined).
call_tv(Goal, Truth) :-
    '$distinct'(Goal, Set),
    (   '$sealed'(call_tv/2, Goal),
        '$first_true'(Set),
        Truth = true
    ;   '$undefined'(Set, _),
        Truth = undefined
    ).
