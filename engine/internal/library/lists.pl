% List predicates. Many helpers take the tail of the list as their first argument and the head as
% their second. Indexing on the tail then leaves no choice point on the last solution.

member(X, [Y|Ys]) :- '$member'(Ys, Y, X).

'$member'(_, X, X).
'$member'([Y|Ys], _, X) :- '$member'(Ys, Y, X).

% When no element matches, '$partial_list' raises a type error if List is not a list.
memberchk(X, List) :- ( member(X, List) -> true ; '$partial_list'(List), fail ).

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

append(Lists, All) :- '$proper_list'(Lists), '$concatenation'(Lists, All).

'$concatenation'([], []).
'$concatenation'([List|Lists], All) :- append(List, Rest, All), '$concatenation'(Lists, Rest).

prefix(Prefix, List) :- append(Prefix, _, List).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

nextto(X, Y, [A, B|Rest]) :- '$nextto'(Rest, A, B, X, Y).

'$nextto'(_, X, Y, X, Y).
'$nextto'([C|Rest], _, B, X, Y) :- '$nextto'(Rest, B, C, X, Y).

last([X|Xs], Last) :- '$last'(Xs, X, Last).

'$last'([], Last, Last).
'$last'([X|Xs], _, Last) :- '$last'(Xs, X, Last).

nth0(Index, List, X) :- '$at'(Index, 0, List, X).
nth1(Index, List, X) :- '$at'(Index, 1, List, X).

% X is the element of List at Index, where the first element has the index Base. An unbound Index
% is enumerated.
'$at'(Index, Base, List, X) :-
    (   var(Index)
    ->  List = [Y|Ys],
        '$each_at'(Ys, Y, Base, Index, X)
    ;   '$index'(Index),
        Skip is Index - Base,
        '$nth'(Skip, List, X)
    ).

'$each_at'(_, X, Index, Index, X).
'$each_at'([Y|Ys], _, Here, Index, X) :- Next is Here + 1, '$each_at'(Ys, Y, Next, Index, X).

nth0(Index, List, X, Rest) :- '$without'(Index, 0, List, X, Rest).
nth1(Index, List, X, Rest) :- '$without'(Index, 1, List, X, Rest).

% As '$at'/4, and Rest is List without that element.
'$without'(Index, Base, List, X, Rest) :-
    (   var(Index)
    ->  List = [Y|Ys],
        '$each_without'(Ys, Y, Base, Index, X, Rest)
    ;   '$index'(Index),
        Skip is Index - Base,
        Skip >= 0,
        '$skip_and_take'(Skip, List, X, Rest)
    ).

'$each_without'(Rest, X, Index, Index, X, Rest).
'$each_without'([Z|Zs], Y, Here, Index, X, [Y|Rest]) :-
    Next is Here + 1,
    '$each_without'(Zs, Z, Next, Index, X, Rest).

'$skip_and_take'(Skip, [Y|Ys], X, Rest) :-
    (   Skip =:= 0
    ->  X = Y,
        Rest = Ys
    ;   Rest = [Y|Others],
        Left is Skip - 1,
        '$skip_and_take'(Left, Ys, X, Others)
    ).

% The helper's second argument loses one element for each element reversed. The recursion therefore
% ends when either List or Reversed has a known length.
reverse(List, Reversed) :- '$reverse'(List, Reversed, [], Reversed).

'$reverse'([], [], Reversed, Reversed).
'$reverse'([X|Xs], [_|Room], Done, Reversed) :- '$reverse'(Xs, Room, [X|Done], Reversed).

select(X, [Y|Ys], Rest) :- '$select'(Ys, Y, X, Rest).

'$select'(Rest, X, X, Rest).
'$select'([Z|Zs], Y, X, [Y|Rest]) :- '$select'(Zs, Z, X, Rest).

select(Old, [X|Xs], New, Replaced) :- '$replace'(Xs, X, Old, New, Replaced).

'$replace'(Rest, Old, Old, New, [New|Rest]).
'$replace'([Y|Ys], X, Old, New, [X|Rest]) :- '$replace'(Ys, Y, Old, New, Rest).

selectchk(X, List, Rest) :- once(select(X, List, Others)), Rest = Others.

selectchk(Old, List, New, Replaced) :- once(select(Old, List, New, Replaced)).

permutation(Xs, Ys) :-
    '$partial_list'(Xs),
    '$partial_list'(Ys),
    same_length(Xs, Ys),
    '$arrangement'(Ys, Xs).

'$arrangement'([], []).
'$arrangement'([Y|Ys], Xs) :- select(Y, Xs, Rest), '$arrangement'(Ys, Rest).

flatten(Nested, Flat) :- '$leaves'(Nested, Leaves, []), Flat = Leaves.

% Leaves is the non-list elements of Term, at any depth, followed by Tail.
'$leaves'(Term, Leaves, Tail) :-
    (   var(Term)
    ->  Leaves = [Term|Tail]
    ;   Term == []
    ->  Leaves = Tail
    ;   Term = [First|Others]
    ->  '$leaves'(First, Leaves, Middle),
        '$leaves'(Others, Middle, Tail)
    ;   Leaves = [Term|Tail]
    ).

clumped([], []).
clumped([X|Xs], [X-Count|Runs]) :- '$run'(Xs, X, 1, Count, Rest), clumped(Rest, Runs).

% Count is Seen plus the number of leading elements of List that are identical to X. Rest is the
% elements after them.
'$run'(List, X, Seen, Count, Rest) :-
    (   List = [Y|Ys], Y == X
    ->  More is Seen + 1,
        '$run'(Ys, X, More, Count, Rest)
    ;   Count = Seen,
        Rest = List
    ).

% Lists as sets.

is_set(List) :- is_list(List), sort(List, Set), same_length(List, Set).

delete([], _, []).
delete([X|Xs], Pattern, Kept) :-
    ( X \= Pattern -> Kept = [X|Rest] ; Kept = Rest ),
    delete(Xs, Pattern, Rest).

subtract([], _, []).
subtract([X|Xs], Ys, Difference) :-
    ( memberchk(X, Ys) -> Difference = Rest ; Difference = [X|Rest] ),
    subtract(Xs, Ys, Rest).

intersection([], _, []).
intersection([X|Xs], Ys, Common) :-
    ( memberchk(X, Ys) -> Common = [X|Rest] ; Common = Rest ),
    intersection(Xs, Ys, Rest).

union(Xs, Ys, Union) :- subtract(Xs, Ys, Extra), append(Extra, Ys, Union).

subset([], _).
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).

% Sums, maxima and minima.

sum_list(Numbers, Sum) :- '$sum'(Numbers, 0, Sum).
sumlist(Numbers, Sum) :- '$sum'(Numbers, 0, Sum).

'$sum'([], Sum, Sum).
'$sum'([X|Xs], Before, Sum) :- After is Before + X, '$sum'(Xs, After, Sum).

max_list([X|Xs], Max) :- '$max'(Xs, X, Max).

'$max'([], Max, Max).
'$max'([X|Xs], Before, Max) :- After is max(Before, X), '$max'(Xs, After, Max).

min_list([X|Xs], Min) :- '$min'(Xs, X, Min).

'$min'([], Min, Min).
'$min'([X|Xs], Before, Min) :- After is min(Before, X), '$min'(Xs, After, Min).

max_member(Max, [X|Xs]) :- '$extreme'(Xs, >, X, Max).
min_member(Min, [X|Xs]) :- '$extreme'(Xs, <, X, Min).

% Better is the result of compare/3, > or <, for which an element replaces the best so far.
'$extreme'([], _, Best, Best).
'$extreme'([X|Xs], Better, Before, Best) :-
    (   compare(Better, X, Before)
    ->  '$extreme'(Xs, Better, X, Best)
    ;   '$extreme'(Xs, Better, Before, Best)
    ).
