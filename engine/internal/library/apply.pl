% Predicates that apply a goal to the elements of lists. None of them cuts after the caller's goal,
% so when that goal is undefined they take both branches, as -> does.

:- meta_predicate(maplist(1, ?), maplist(2, ?, ?), maplist(3, ?, ?, ?), maplist(4, ?, ?, ?, ?)).
maplist(_, []).
maplist(Goal, [A|As]) :- call(Goal, A), maplist(Goal, As).

maplist(_, [], []).
maplist(Goal, [A|As], [B|Bs]) :- call(Goal, A, B), maplist(Goal, As, Bs).

maplist(_, [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs]) :- call(Goal, A, B, C), maplist(Goal, As, Bs, Cs).

maplist(_, [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds]) :- call(Goal, A, B, C, D), maplist(Goal, As, Bs, Cs, Ds).

:- meta_predicate(foldl(3, ?, ?, ?), foldl(4, ?, ?, ?, ?), foldl(5, ?, ?, ?, ?, ?)).
foldl(_, [], State, State).
foldl(Goal, [A|As], State, Final) :- call(Goal, A, State, Next), foldl(Goal, As, Next, Final).

foldl(_, [], [], State, State).
foldl(Goal, [A|As], [B|Bs], State, Final) :- call(Goal, A, B, State, Next), foldl(Goal, As, Bs, Next, Final).

foldl(_, [], [], [], State, State).
foldl(Goal, [A|As], [B|Bs], [C|Cs], State, Final) :-
    call(Goal, A, B, C, State, Next),
    foldl(Goal, As, Bs, Cs, Next, Final).

:- meta_predicate(include(1, ?, ?), exclude(1, ?, ?), partition(1, ?, ?, ?), partition(2, ?, ?, ?, ?)).
include(Test, List, Included) :- partition(Test, List, Included, _).

exclude(Test, List, Excluded) :- partition(Test, List, _, Excluded).

partition(_, [], [], []).
partition(Test, [X|Xs], Included, Excluded) :-
    (   call(Test, X)
    ->  Included = [X|Rest],
        partition(Test, Xs, Rest, Excluded)
    ;   Excluded = [X|Rest],
        partition(Test, Xs, Included, Rest)
    ).

partition(_, [], [], [], []).
partition(Place, [X|Xs], Less, Equal, Greater) :-
    call(Place, X, Order),
    '$order'(Order),
    '$place'(Order, X, Less-Equal-Greater, Ls-Es-Gs),
    partition(Place, Xs, Ls, Es, Gs).

% '$place'(+Order, +X, -Lists, -Tails) puts X at the front of the list that Order selects.
'$place'(<, X, [X|Ls]-Es-Gs, Ls-Es-Gs).
'$place'(=, X, Ls-[X|Es]-Gs, Ls-Es-Gs).
'$place'(>, X, Ls-Es-[X|Gs], Ls-Es-Gs).

:- meta_predicate(convlist(2, ?, ?)).
convlist(_, [], []).
convlist(Goal, [X|Xs], Converted) :-
    ( call(Goal, X, Y) -> Converted = [Y|Rest] ; Converted = Rest ),
    convlist(Goal, Xs, Rest).

% predsort/3 is a bottom-up merge sort. Of elements that compare as =, it keeps only the first.
:- meta_predicate(predsort(3, ?, ?)).
predsort(Compare, List, Sorted) :-
    '$proper_list'(List),
    '$singletons'(List, Runs),
    '$merge_all'(Runs, Compare, Merged),
    Sorted = Merged.

'$singletons'([], []).
'$singletons'([X|Xs], [[X]|Runs]) :- '$singletons'(Xs, Runs).

'$merge_all'([], _, []).
'$merge_all'([Run|Runs], Compare, Sorted) :-
    (   Runs == []
    ->  Sorted = Run
    ;   '$merge_pairs'([Run|Runs], Compare, Fewer),
        '$merge_all'(Fewer, Compare, Sorted)
    ).

% Merges each two neighbouring sorted runs into one, which halves their number.
'$merge_pairs'(Runs, Compare, Fewer) :-
    (   Runs = [Left, Right|Others]
    ->  '$merge'(Left, Right, Compare, Merged),
        Fewer = [Merged|Rest],
        '$merge_pairs'(Others, Compare, Rest)
    ;   Fewer = Runs
    ).

'$merge'(Left, Right, Compare, Merged) :-
    (   Left = [X|Xs], Right = [Y|Ys]
    ->  once(call(Compare, Order, X, Y)),
        (   Order == (<)
        ->  Merged = [X|Rest],
            '$merge'(Xs, Right, Compare, Rest)
        ;   Order == (>)
        ->  Merged = [Y|Rest],
            '$merge'(Left, Ys, Compare, Rest)
        ;   '$order'(Order),
            '$merge'(Left, Ys, Compare, Merged)
        )
    ;   Left == []
    ->  Merged = Right
    ;   Merged = Left
    ).
