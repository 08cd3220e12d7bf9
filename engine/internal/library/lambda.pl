% Lambdas. Parameters>>Body is a closure, so the arguments of a call come after those two.

:- meta_predicate(>>(?, :), >>(?, :, ?), >>(?, :, ?, ?), >>(?, :, ?, ?, ?), >>(?, :, ?, ?, ?, ?)).
:- meta_predicate(>>(?, :, ?, ?, ?, ?, ?), >>(?, :, ?, ?, ?, ?, ?, ?), >>(?, :, ?, ?, ?, ?, ?, ?, ?)).
>>(Ps, Body) :- '$lambda'(Ps, Body, [], Goal), call(Goal).
>>(Ps, Body, A) :- '$lambda'(Ps, Body, [A], Goal), call(Goal).
>>(Ps, Body, A, B) :- '$lambda'(Ps, Body, [A, B], Goal), call(Goal).
>>(Ps, Body, A, B, C) :- '$lambda'(Ps, Body, [A, B, C], Goal), call(Goal).
>>(Ps, Body, A, B, C, D) :- '$lambda'(Ps, Body, [A, B, C, D], Goal), call(Goal).
>>(Ps, Body, A, B, C, D, E) :- '$lambda'(Ps, Body, [A, B, C, D, E], Goal), call(Goal).
>>(Ps, Body, A, B, C, D, E, F) :- '$lambda'(Ps, Body, [A, B, C, D, E, F], Goal), call(Goal).
>>(Ps, Body, A, B, C, D, E, F, G) :- '$lambda'(Ps, Body, [A, B, C, D, E, F, G], Goal), call(Goal).
