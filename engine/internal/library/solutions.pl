% Predicates that collect or aggregate all solutions of a goal.
%
% Each is a failure-driven loop. The first branch of a disjunction stores a solution in an object
% that survives backtracking, and then fails. When the goal has no more solutions, the second
% branch reads the result from the object.

:- meta_predicate(findall(?, 0, ?)).
findall(Template, Goal, List) :-
    '$partial_list'(List),
    '$bag'(findall/3, Bag),
    (   '$sealed'(findall/3, Goal),
        '$bag_add'(Bag, Template)
    ;   '$bag_list'(Bag, List, [])
    ).

:- meta_predicate(findall(?, 0, ?, ?)).
findall(Template, Goal, List, Tail) :-
    '$bag'(findall/4, Bag),
    (   '$sealed'(findall/4, Goal),
        '$bag_add'(Bag, Template)
    ;   '$bag_list'(Bag, List, Tail)
    ).

% The first clause counts the answers of a single tabled call without enumerating them.
:- meta_predicate(aggregate_all(?, 0, ?)).
aggregate_all(Template, Goal, Count) :-
    Template == count,
    '$single_tabled_call'(Goal, Call, Counted),
    !,
    '$accumulator'(aggregate_all/3, count, Accumulator),
    (   '$choices'(Before),
        '$sealed'(aggregate_all/3, Call),
        '$count_table'(Accumulator, Before, Call, Counted)
    ;   '$accumulated'(Accumulator, Count)
    ).
aggregate_all(Template, Goal, Result) :-
    '$accumulator'(aggregate_all/3, Template, Accumulator),
    (   '$sealed'(aggregate_all/3, Goal),
        '$accumulate'(Accumulator)
    ;   '$accumulated'(Accumulator, Result)
    ).

% Outside bagof/3, setof/3 and aggregate/3, Var^Goal simply calls Goal.
:- meta_predicate(^(?, 0)).
_^Goal :- call(Goal).

:- meta_predicate(bagof(?, ^, ?)).
bagof(Template, Quantified, List) :-
    '$partial_list'(List),
    '$free_variables'(Template, Quantified, Goal, Witness),
    '$bag'(bagof/3, Bag),
    (   '$sealed'(bagof/3, Goal),
        '$bag_add'(Bag, Witness-Template)
    ;   '$group'(Bag, Witness, List)
    ).

:- meta_predicate(setof(?, ^, ?)).
setof(Template, Quantified, Set) :-
    '$partial_list'(Set),
    '$free_variables'(Template, Quantified, Goal, Witness),
    '$bag'(setof/3, Bag),
    (   '$sealed'(setof/3, Goal),
        '$bag_add'(Bag, Witness-Template)
    ;   '$group'(Bag, Witness, Items),
        sort(Items, Set)
    ).

:- meta_predicate(aggregate(?, ^, ?)).
aggregate(Template, Quantified, Result) :-
    '$template'(Template),
    '$free_variables'(Template, Quantified, Goal, Witness),
    '$bag'(aggregate/3, Bag),
    (   '$sealed'(aggregate/3, Goal),
        '$bag_add'(Bag, Witness-Template)
    ;   '$group'(Bag, Witness, Instances),
        '$aggregate_list'(Template, Instances, Result)
    ).
