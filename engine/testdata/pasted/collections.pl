% Lambdas, assocs and ordered sets.
:- use_module(library(yall)).
:- use_module(library(assoc)).
:- use_module(library(ordsets), [ord_union/3, ord_subtract/3]).

count_words(Words, Pairs) :-
    empty_assoc(Empty),
    foldl([W, A0, A]>>( ( get_assoc(W, A0, N0) -> N is N0 + 1 ; N = 1 ), put_assoc(W, A0, N, A) ), Words, Empty, Counts),
    assoc_to_list(Counts, Pairs).

% A number from 0 to 39 that looks random.
mixed(I, N) :- N is (I * I * 7919 + I * 104729) mod 1009 mod 40.
some(Seed, Count, Ns) :- Last is Seed + Count, findall(N, (between(Seed, Last, I), mixed(I, N)), Ns).
set(Seed, Set) :- Count is Seed mod 23 - 1, some(Seed, Count, Ns), list_to_ord_set(Ns, Set).
sets(A, B) :- between(20, 25, I), J is I * I, set(I, A), set(J, B).

% Adds a key that is absent and deletes one that is present, and checks the tree each time.
toggle(K, A0, A) :- ( del_assoc(K, A0, _, A1) -> A = A1 ; put_assoc(K, A0, v(K), A) ), is_assoc(A).
put(K, A0, A) :- put_assoc(K, A0, v, A).
drain(A, [K|Ks]) :- del_min_assoc(A, K, _, B), !, is_assoc(B), ( del_max_assoc(B, _, _, C) -> is_assoc(C), drain(C, Ks) ; Ks = [] ).
drain(_, []).
toggled(Seed, Pairs, Keys) :- some(Seed, 300, Ns), foldl(toggle, Ns, t, A), assoc_to_list(A, Pairs), drain(A, Keys).
abc(A) :- list_to_assoc([b-2, c-3, a-1], A).

%? count_words([to, be, or, not, to, be], Pairs)
%? maplist([X, Y]>>(Y is X * 2), [1, 2], L)
%? N = 3, include([X]>>(X > N), [2, 4], L)
%? maplist([X]>>(Y = X), [1, 2])
%? maplist({Y}/[X]>>(Y = X), [1, 1])
%? maplist({Y}/[X]>>(Y = X), [1, 2])
%? maplist([X, X-_]>>true, [1, 2], L)
%? maplist([K-_, K]>>true, [a-1, b-2], L)
%? maplist([X]>>atom_length(X), [ab, c], L)
%? maplist([Xs, Ys]>>maplist([X, Y]>>succ(X, Y), Xs, Ys), [[1], [2, 3]], L)
%? maplist([X, Y]>>(member(Y, X), !), [[1, 2], [3, 4]], L)
%? maplist([X, Y]>>member(Y, X), [[1, 2], [3, 4]], L)
%? F = [X, Y]>>succ(X, Y), call(F, 1, A), call(F, 2, B)
%? G = succ(X, Y), maplist([X, Y]>>G, [1, 2], L)
%? predsort([O, A, B]>>compare(O, B, A), [1, 3, 2], L)
%? call([A, B, C, D, E, F, G]>>(G is A + B + C + D + E + F), 1, 2, 3, 4, 5, 6, S)
%? dif(Y, 1), call([X]>>(Y = X), 1), Y = 2
%? dif(Y, 1), call([X]>>(X = 1), Y)
%? call([]>>(X = 1))
%? catch(call([_, _]>>true, 1), error(domain_error(D, _), _), true)
%? call(name>>true, 1)
%? call(_>>true, 1)
%? call(a/[_]>>true, 1)
%? call([X]>>X, 1)
%? between(1, 8, Seed), toggled(Seed, Pairs, Keys)
%? between(1, 8, Seed), some(Seed, 30, Ns), foldl(put, Ns, t, A)
%? between(0, 11, N), findall(I-I, between(1, N, I), Pairs), list_to_assoc(Pairs, A), ord_list_to_assoc(Pairs, A)
%? abc(A), gen_assoc(K, A, V)
%? abc(A), member(K, [a, c, z]), gen_assoc(K, A, V)
%? abc(A), assoc_to_keys(A, Ks), assoc_to_values(A, Vs), min_assoc(A, K1, V1), max_assoc(A, K2, V2)
%? abc(A), get_assoc(c, A, Old, B, new)
%? abc(A), get_assoc(c, A, 4)
%? abc(A), map_assoc([X, Y]>>(Y is X * X), A, B), map_assoc(integer, B)
%? member(A, [t, x, _, t(a, 1, <, t, t), t(a, 1, <, t(b, 1, -, t, t), t)]), is_assoc(A)
%? list_to_assoc([a-1, a-2], A)
%? list_to_assoc([a], A)
%? ord_list_to_assoc([b-1, a-2], A)
%? get_assoc(a, _, V)
%? sets(A, B), ord_union(A, B, U, New), ord_intersection(A, B, I, Only), ord_subtract(A, B, D), ord_symdiff(A, B, S)
%? sets(A, B), ord_union([A, B, [7]], U), ord_intersection([A, B, A], I), ord_intersect(A, B, J)
%? sets(A, B), ord_disjoint(A, B)
%? sets(A, B), ord_intersect(A, B)
%? sets(A, B), ord_subset(A, B)
%? member(X, [0, 1, 1.0, 2, 3, a]), ord_add_element([1, 3], X, A), ord_del_element([1, 3], X, D)
%? member(X, [0, 1, 1.0, 2, 3, a, _]), ord_memberchk(X, [1, 3])
%? member(X, [1, 2]), ord_selectchk(X, [1, 3], R)
%? ord_selectchk(2, S, [1, 3])
%? member(S, [[], [a, b], [b, a], [a, a], a, [a|_]]), is_ordset(S)
%? ord_empty(E), ord_seteq(E, [])
