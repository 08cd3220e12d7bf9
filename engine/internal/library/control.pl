% Control predicates, and access to the truth values of the well-founded semantics.

repeat.
repeat :- repeat.

% Unification always includes the occurs check.
unify_with_occurs_check(X, X).

% A goal that depends on its own negation is neither true nor false.
:- table undefined/0.
undefined :- tnot(undefined).

% call_tv(Goal, Truth) gives each distinct solution of Goal with its truth value. The first clause
% handles a goal that cannot repeat a solution. The second holds undefined solutions back until
% Goal has finished, because a true derivation of the same solution may follow.
:- meta_predicate(call_tv(0, ?)).
call_tv(Goal, Truth) :-
    '$no_duplicates'(Goal),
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
