% transpose/2, which SWI-Prolog has in library(clpfd).

transpose(Rows, Columns) :-
    '$proper_list'(Rows),
    forall(member(Row, Rows), '$proper_list'(Row)),
    (   Rows = [First|_]
    ->  '$columns'(First, Rows, Columns)
    ;   Columns = []
    ).

% The first argument only counts the columns that are left.
'$columns'([], Rows, []) :- '$all_empty'(Rows).
'$columns'([_|Left], Rows, [Column|Columns]) :-
    '$first_column'(Rows, Column, Rests),
    '$columns'(Left, Rests, Columns).

'$first_column'([], [], []).
'$first_column'([[X|Rest]|Rows], [X|Column], [Rest|Rests]) :- '$first_column'(Rows, Column, Rests).

'$all_empty'([]).
'$all_empty'([[]|Rows]) :- '$all_empty'(Rows).
