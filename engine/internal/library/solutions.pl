% All solutions of a goal.

:- meta_predicate(findall(?, 0, ?)).
findall(Template, Goal, List) :-
    '$bag'(findall/3, Bag),
    (   '$sealed'(findall/3, Goal),
        '$bag_add'(Bag, Template)
    ;   '$bag_list'(Bag, List, [])
    ).
