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
% Goal has finished, because a true derivation of the same solution, or of an instance, may follow.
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
        Truth = undefined,
        '$exclude_true'(Set)
    ).

% call_delays(Goal, Condition) gives each solution of Goal with the conjunction of the undefined
% literals that it depends on.
:- meta_predicate(call_delays(0, ?)).
call_delays(Goal, Condition) :-
    '$delays'(Before),
    '$sealed'(call_delays/2, Goal),
    '$take_delays'(Before, Literals),
    '$conjunction'(Literals, Found),
    Condition = Found.

'$conjunction'([], true).
'$conjunction'([Literal|Literals], Conjunction) :-
    (   Literals == []
    ->  Conjunction = Literal
    ;   Conjunction = (Literal, Rest),
        '$conjunction'(Literals, Rest)
    ).
