% Journeys that stay with one carrier, which is the middle argument.
:- table journey/3.
journey(From, Carrier, To) :- leg(From, Carrier, To).
journey(From, Carrier, To) :- journey(From, Carrier, Via), leg(Via, Carrier, To).
