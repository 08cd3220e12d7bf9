% Closure on a board, where a square takes two arguments.
:- table reaches/4.
reaches(X0, Y0, X, Y) :- jump(X0, Y0, X, Y).
reaches(X0, Y0, X, Y) :- reaches(X0, Y0, X1, Y1), jump(X1, Y1, X, Y).
