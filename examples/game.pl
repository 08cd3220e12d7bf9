% A game: two players move in turn, and whoever cannot move loses.
%
% ?- win(P).

% A position is won if some move leaves the opponent in one that is not.
win(P) :- move(P, Q), tnot(win(Q)).

% d has no move, so it is lost, c is won, and e, which can only go to c, is lost.
move(c, d).
move(e, c).
move(f, e).

% From b the only way out hands the opponent c, so both players would rather go
% round for ever. That is a draw: win(a) and win(b) are undefined.
move(a, b).
move(b, a).
move(b, c).

position(P) :- move(P, _).
position(P) :- move(_, P).

% if_/3 on a tabled condition. Where the condition is undefined, both branches
% run and both answers are undefined: try verdict(a, V) and verdict(d, V).
verdict(P, V) :- position(P), if_(win(P), V = won, V = lost).
