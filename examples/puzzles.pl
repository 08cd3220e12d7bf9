% Puzzles stated as constraints over integers, and solved by labelling.
%
% ?- money(Send, More, Money).

% SEND + MORE = MONEY, where each letter is a different digit. #= and #\= state
% conditions on unknown integers, and label/1 searches for values that meet them.
money(Send, More, Money) :-
    Letters = [S, E, N, D, M, O, R, Y],
    Letters ins 0..9,
    all_different(Letters),
    S #\= 0,
    M #\= 0,
    Send #= 1000*S + 100*E + 10*N + D,
    More #= 1000*M + 100*O + 10*R + E,
    Money #= 10000*M + 1000*O + 100*N + 10*E + Y,
    Send + More #= Money,
    label(Letters).

% Try the query hard_sudoku(Rows), sudoku(Rows). The option ff makes the search
% fill in the cell with the fewest possible digits first.
sudoku(Rows) :-
    append(Rows, Cells),
    Cells ins 1..9,
    maplist(all_different, Rows),
    distinct_columns(Rows),
    distinct_boxes(Rows),
    labeling([ff], Cells).

distinct_columns([[]|_]).
distinct_columns(Rows) :-
    maplist(first_cell, Rows, Column, Rests),
    all_different(Column),
    distinct_columns(Rests).

first_cell([Cell|Rest], Cell, Rest).

distinct_boxes([]).
distinct_boxes([[], [], []|Rows]) :-
    distinct_boxes(Rows).
distinct_boxes([[A, B, C|Top], [D, E, F|Middle], [G, H, I|Bottom]|Rows]) :-
    all_different([A, B, C, D, E, F, G, H, I]),
    distinct_boxes([Top, Middle, Bottom|Rows]).

% Arto Inkala's puzzle of 2012.
hard_sudoku([[8, _, _, _, _, _, _, _, _],
             [_, _, 3, 6, _, _, _, _, _],
             [_, 7, _, _, 9, _, 2, _, _],
             [_, 5, _, _, _, 7, _, _, _],
             [_, _, _, _, 4, 5, 7, _, _],
             [_, _, _, 1, _, _, _, 3, _],
             [_, _, 1, _, _, _, _, 6, 8],
             [_, _, 8, 5, _, _, _, 1, _],
             [_, 9, _, _, _, _, 4, _, _]]).

% Run these with: ddbd test examples/puzzles.pl
:- test(money_has_one_solution, money(S, M, Y), [answers(S + M = Y, [9567 + 1085 = 10652])]).
:- test(the_first_row_is_solved, (hard_sudoku(Rows), once(sudoku(Rows)), Rows = [First|_]),
        [answers(First, [[8, 1, 2, 7, 5, 3, 6, 4, 9]])]).
:- test(a_wrong_digit_has_no_solution, (hard_sudoku(Rows), Rows = [[_, 8|_]|_], sudoku(Rows)), [truth(false)]).
