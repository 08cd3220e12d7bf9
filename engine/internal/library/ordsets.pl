% Sets as lists in the standard order, without duplicates.

is_ordset(Set) :- is_list(Set), sort(Set, Sorted), Sorted == Set.

list_to_ord_set(List, Set) :- sort(List, Set).

ord_empty([]).

ord_seteq(A, B) :- A == B.

ord_memberchk(X, Set) :- '$ord_cell'(Set), Set = [Y|Ys], ( X @> Y -> ord_memberchk(X, Ys) ; X == Y ).

ord_add_element(Set, X, Larger) :- ord_union(Set, [X], Larger).

ord_del_element(Set, X, Smaller) :- ord_subtract(Set, [X], Smaller).

ord_selectchk(X, Set, Rest) :-
    (   is_list(Set)
    ->  ord_memberchk(X, Set),
        ord_del_element(Set, X, Rest)
    ;   \+ ord_memberchk(X, Rest),
        ord_add_element(Rest, X, Set)
    ).

ord_union(Sets, Union) :- append(Sets, All), sort(All, Union).
ord_union(A, B, Union) :- '$ord_merge'(A, B, keep, keep, keep, Union).
ord_union(A, B, Union, New) :- ord_union(A, B, Union), ord_subtract(B, A, New).

ord_intersection([Set|Sets], Common) :- '$ord_common'(Sets, Set, Common).
ord_intersection(A, B, Common) :- '$ord_merge'(A, B, drop, keep, drop, Common).
ord_intersection(A, B, Common, OnlyB) :- ord_intersection(A, B, Common), ord_subtract(B, A, OnlyB).

'$ord_common'([], Common, Common).
'$ord_common'([Set|Sets], SoFar, Common) :- ord_intersection(SoFar, Set, Next), '$ord_common'(Sets, Next, Common).

ord_subtract(A, B, Rest) :- '$ord_merge'(A, B, keep, drop, drop, Rest).

ord_symdiff(A, B, Either) :- '$ord_merge'(A, B, keep, drop, keep, Either).

ord_subset(Part, Set) :- ord_subtract(Part, Set, []).

ord_disjoint(A, B) :- ord_intersection(A, B, []).

ord_intersect(A, B) :- \+ ord_disjoint(A, B).
ord_intersect(A, B, Common) :- ord_intersection(A, B, Common).

% Merges two sets. Left, Both and Right say whether to keep or to drop an element that is only in the
% first set, in both, or only in the second.
'$ord_merge'(A, B, Left, Both, Right, Set) :-
    (   nonvar(A), nonvar(B), A = [X|Xs], B = [Y|Ys]
    ->  (   X @< Y
        ->  ( Left == keep -> Set = [X|Rest] ; Set = Rest ),
            '$ord_merge'(Xs, B, Left, Both, Right, Rest)
        ;   X == Y
        ->  ( Both == keep -> Set = [X|Rest] ; Set = Rest ),
            '$ord_merge'(Xs, Ys, Left, Both, Right, Rest)
        ;   ( Right == keep -> Set = [Y|Rest] ; Set = Rest ),
            '$ord_merge'(A, Ys, Left, Both, Right, Rest)
        )
    ;   '$ord_cell'(A),
        '$ord_cell'(B),
        (   A == []
        ->  ( Right == keep -> Set = B ; Set = [] )
        ;   ( Left == keep -> Set = A ; Set = [] )
        )
    ).

% Raises an error unless Set starts as a list does.
'$ord_cell'(Set) :- ( nonvar(Set), Set = [_|_] -> true ; '$proper_list'(Set) ).
