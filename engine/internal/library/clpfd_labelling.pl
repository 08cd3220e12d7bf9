% Labelling: the search that gives values to finite-domain variables.

indomain(Var) :- labeling([], [Var]).

label(Vars) :- labeling([], Vars).

labeling(Options, Vars) :-
    '$labeling_plan'(Options, Vars, Strategy, Branching, Order),
    '$costs'(Options, Costs),
    '$label_by_cost'(Costs, search(Strategy, Branching, Order), Vars).

% Gives each min(Expr) and max(Expr) a variable to minimise.
'$costs'([], []).
'$costs'([Option|Options], Costs) :-
    (   Option = min(Expr) -> Cost #= Expr, Costs = [Cost|Rest]
    ;   Option = max(Expr) -> Cost #= -Expr, Costs = [Cost|Rest]
    ;   Costs = Rest
    ),
    '$costs'(Options, Rest).

% Gives the solutions in rising order of the first cost. The other costs break ties.
'$label_by_cost'([], search(Strategy, Branching, Order), Vars) :-
    '$label'(Strategy, Branching, Order, Vars).
'$label_by_cost'([Cost|Costs], Search, Vars) :-
    '$first_cost'(any, Cost, Search, Vars, Known),
    '$least_cost'(Known, 1, Cost, Search, Vars, Least),
    (   Cost = Least, '$label_by_cost'(Costs, Search, Vars)
    ;   Cost #> Least, '$label_by_cost'([Cost|Costs], Search, Vars)
    ).

% Looks for a solution that beats the Known cost by Step. The step doubles while that succeeds, so
% that a wide domain does not take one search for each of its values.
'$least_cost'(Known, Step, Cost, Search, Vars, Least) :-
    Limit is Known - Step,
    (   '$first_cost'(at_most(Limit), Cost, Search, Vars, Better)
    ->  Longer is 2 * Step,
        '$least_cost'(Better, Longer, Cost, Search, Vars, Least)
    ;   Step > 1
    ->  '$least_cost'(Known, 1, Cost, Search, Vars, Least)
    ;   Least = Known
    ).

% Found is the cost of the first solution within the bound. No binding is left behind.
'$first_cost'(Bound, Cost, Search, Vars, Found) :-
    '$bag'(labeling/2, Bag),
    (   once(( '$within'(Bound, Cost), '$label_by_cost'([], Search, Vars), '$labeling_cost'(Cost) )),
        '$bag_add'(Bag, Cost)
    ;   '$bag_list'(Bag, [Found], [])
    ).

'$within'(any, _).
'$within'(at_most(Limit), Cost) :- Cost #=< Limit.

% Narrowing one variable may narrow others too, so every branch chooses the next variable again.
'$label'(Strategy, Branching, Order, Vars) :-
    (   '$labeling_choice'(Strategy, Vars, Var, Value, Rest)
    ->  (   Branching == step
        ->  ( Var = Value ; Var #\= Value )
        ;   '$branch'(Branching, Order, Var)
        ),
        '$label'(Strategy, Branching, Order, Rest)
    ;   true
    ).

'$branch'(enum, Order, Var) :-
    fd_dom(Var, Domain),
    '$domain_value'(Domain, Order, Value),
    Var = Value.
'$branch'(bisect, Order, Var) :-
    fd_inf(Var, Low),
    fd_sup(Var, High),
    Middle is min((Low + High) // 2, High - 1),
    (   Order == up
    ->  ( Var #=< Middle ; Var #> Middle )
    ;   ( Var #> Middle ; Var #=< Middle )
    ).

'$domain_value'(Domain, Order, Value) :-
    (   Domain = Lower \/ Upper
    ->  ( Order == up -> member(Part, [Lower, Upper]) ; member(Part, [Upper, Lower]) ),
        '$domain_value'(Part, Order, Value)
    ;   Domain = Low..High
    ->  between(Low, High, Rising),
        ( Order == up -> Value = Rising ; Value is Low + High - Rising )
    ;   Value = Domain
    ).
