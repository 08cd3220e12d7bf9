% All solutions of a goal.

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

:- meta_predicate(aggregate_all(?, 0, ?)).
aggregate_all(Template, Goal, Count) :-
    Template == count,
    '$one_table'(Goal, Call, Counted),
    !,
    '$tally'(aggregate_all/3, count, Tally),
    (   '$choices'(Before),
        '$sealed'(aggregate_all/3, Call),
        '$tally_table'(Tally, Before, Call, Counted)
    ;   '$tally_result'(Tally, Count)
    ).
aggregate_all(Template, Goal, Result) :-
    '$tally'(aggregate_all/3, Template, Tally),
    (   '$sealed'(aggregate_all/3, Goal),
        '$tally_add'(Tally)
    ;   '$tally_result'(Tally, Result)
    ).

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
