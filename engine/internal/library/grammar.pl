% Running a grammar body that is not known until it is called. The compiler translates the others.

:- meta_predicate(phrase(:, ?), phrase(:, ?, ?)).
phrase(Body, List) :- phrase(Body, List, []).

phrase(Body, List, Rest) :-
    '$phrase_lists'(List, Rest, S0, S),
    '$grammar_body'(Body),
    ( '$construct_goal'(Body, S0, S, Goal) -> call(Goal) ; call(Body, S0, S) ).

% Goal parses from S0 to S with Body.
'$body_goal'(Body, S0, S, Goal) :-
    (   var(Body)
    ->  Goal = phrase(Body, S0, S)
    ;   '$construct_goal'(Body, S0, S, Goal)
    ->  true
    ;   '$grammar_body'(Body),
        Goal = call(Body, S0, S)
    ).

% The same, but it fails if Body is a nonterminal.
'$construct_goal'([], S0, S, S0 = S).
'$construct_goal'([X|Xs], S0, S, Goal) :-
    (   is_list(Xs)
    ->  append([X|Xs], S, List),
        Goal = (S0 = List)
    ;   '$partial_list'([X|Xs]),
        Goal = (S0 = [X|S1], phrase(Xs, S1, S))
    ).
'$construct_goal'(!, S0, S, (!, S0 = S)).
'$construct_goal'({Goal}, S0, S, (Goal, S0 = S)).
'$construct_goal'(\+ A, S0, S, (\+ P, S0 = S)) :- '$body_goal'(A, S0, _, P).
'$construct_goal'((A, B), S0, S, (P, Q)) :- '$body_goal'(A, S0, S1, P), '$body_goal'(B, S1, S, Q).
'$construct_goal'((A -> B), S0, S, (P -> Q)) :- '$body_goal'(A, S0, S1, P), '$body_goal'(B, S1, S, Q).
'$construct_goal'((A *-> B), S0, S, (P *-> Q)) :- '$body_goal'(A, S0, S1, P), '$body_goal'(B, S1, S, Q).
'$construct_goal'((A ; B), S0, S, (P ; Q)) :- '$body_goal'(A, S0, S, P), '$body_goal'(B, S0, S, Q).
