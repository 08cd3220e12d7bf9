% A grammar over words, with each construct that a body can have.
:- module(sentences, [sentence//1, op(700, xfx, ===>)]).
:- use_module([library(lists), library(apply)]).
:- discontiguous noun//2.
:- meta_predicate many(3, ?, ?, ?), maybe(//, ?, ?).
:- style_check(-singleton).

sentence(s(NP, VP)) --> noun_phrase(N, NP), verb_phrase(N, VP).
noun_phrase(N, np(D, Noun)) --> determiner(N, D), noun(N, Noun).
verb_phrase(N, vp(V, NP)) --> verb(N, V), noun_phrase(Unused, NP).
verb_phrase(N, vp(V)) --> verb(N, V).
determiner(_, the) --> [the].
determiner(one, a) --> [a].
noun(one, W) --> [W], { member(W, [cat, mouse]) }.
verb(N, W) --> [W], { N ===> W }.
noun(many, cats) --> [cats].
one ===> sees.
many ===> see.

as --> [].
as --> [a], as.
ab(0) --> [].
ab(s(N)) --> [a], ab(N), [b].
item(X) --> [X].
many(G, [X|Xs]) --> call(G, X), many(G, Xs).
many(_, []) --> [].
maybe(Body) --> Body | [].
peek(X), [X] --> [X].
swap, [Y, X] --> [X, Y].
first(X) --> item(X), !.
first(none) --> [].
only --> [a], !.
only --> [a, b].
committed(X) --> { member(X, [1, 2]), ! }.
committed(3) --> [].
not_a(X) --> \+ [a], [X].
sign(S) --> ( [-] -> { S = minus } ; [+] -> { S = plus } ; { S = none } ).
soft(X) --> ( many(item, X) *-> [] ; { X = no } ).
guarded(X) --> ( { X > 0 } -> [up] ; [down] ).
inner(X) --> ( { X > 0 -> true } ; [other] ).
same(S0, S1) --> [S0, S1].
end([], []).

%? phrase(sentence(T), [the, cat, sees, a, mouse])
%? phrase(sentence(T), [the, cats, sees])
%? phrase(sentence(_), L)
%? sentence(T, [the, cats, see, the, cat], Rest)
%? phrase(as, L)
%? phrase(ab(N), [a, a, b, b])
%? phrase(many(item, Xs), [1, 2], Rest)
%? phrase(maybe(([a], item(X))), [a, b], Rest)
%? phrase(maybe((item(X), !, \+ [c] ; [z])), [a, b], Rest)
%? phrase(maybe(([a] -> [b] ; [c])), L)
%? phrase(maybe((as *-> {X = 1} ; [c])), [a], R)
%? phrase((peek(X), swap, item(Y)), [1, 2, 3], Rest)
%? phrase(first(X), [a], [a])
%? phrase(only, [a, b])
%? phrase(committed(X), [])
%? member(X, [a, b]), phrase(not_a(Y), [X])
%? member(L, [[-], [+], [1]]), phrase(sign(S), L, R)
%? phrase(soft(X), [a], R)
%? member(X, [0, 1]), phrase((guarded(X), inner(X)), L)
%? phrase(same(X, Y), [1, 2])
%? phrase((as, call(end)), [a, a], R)
%? member(X, [1, 2]), phrase((!, [a] ; [b]), L)
%? member(B, [[], [a], as, {true}, (as, [b])]), phrase(B, [a], R)
%? \+ phrase((as, [b]), [a, a]), findall(R, phrase(as, [a, a], R), Rs)
%? maplist(phrase(as), [[a], []])
%? phrase(call([X, [X|S], S]>>true, Y), [k])
%? phrase(_, [])
%? phrase(1, [])
%? phrase((as, 1), [])
%? phrase(as, text)
%? phrase(as, [], text)
%? catch(phrase(nothing, []), error(existence_error(Kind, _), _), true)
