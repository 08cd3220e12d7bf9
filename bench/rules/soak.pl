% The rules of the soak run. Its clients check the answers of these predicates against a model.
:- dynamic move/2, reading/2.
:- table win/1, reach/2, tagged/3, natural/1.
win(X) :- move(X, Y), tnot(win(Y)).
reach(X, Y) :- move(X, Y).
reach(X, Y) :- reach(X, Z), move(Z, Y).
tagged(Tag, X, Tagged) :- reach(X, Y), atom_concat(Tag, Y, Tagged).

% Runaway queries call these predicates, which run until a time or memory limit stops them.
:- untabled spin/0, deep/1.
spin :- spin.
deep(N) :- M is N + 1, deep(M), M > 0.
natural(0).
natural(N) :- natural(M), N is M + 1.
doubled(Term) :- doubled(f(Term, Term)).
shared(0, a) :- !.
shared(N, f(T, T)) :- M is N - 1, shared(M, T).
