% A game: two players move in turn, and whoever cannot move loses.
%
% ?- win(P).

% P is won if some move leads to a position Q that is not won. tnot means "not".
win(P) :- move(P, Q), tnot(win(Q)).

% d has no move, so it is lost. That makes c won, e lost and f won.
move(c, d).
move(e, c).
move(f, e).

% Moving from b to c would let the opponent win, so both players move between a
% and b for ever. That is a draw: win(a) and win(b) are undefined.
move(a, b).
move(b, a).
move(b, c).

position(P) :- move(P, _).
position(P) :- move(_, P).

% if_(Condition, Then, Else) is if-then-else. If the condition is undefined, both
% branches run and both answers are undefined: try verdict(a, V) and verdict(d, V).
verdict(P, V) :- position(P), if_(win(P), V = won, V = lost).

% Run these with: ddbd test examples/game.pl
:- test(c_is_won, win(c), []).
:- test(d_is_lost, win(d), [truth(false)]).
:- test(a_is_drawn, verdict(a, V), [truth(undefined), answers(V, [won, lost])]).
:- test(a_way_out_decides_the_draw, win(P), [assume([move(a, d)]), answers(P, [a, c, f])]).
