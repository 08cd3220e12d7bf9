:- datalog.
% A points-to analysis that tells fields apart, and finds the targets of virtual calls as it goes.
reachable(M) :- entry(M).
reachable(M) :- calls(_, M).
calls(Site, M) :- reachable(Caller), invoke(Caller, Site, Base, Name), points(Base, O), class(O, C), dispatch(C, Name, M).
flows(From, To) :- assign(From, To).
flows(From, To) :- calls(Site, M), argument(Site, From), parameter(M, To).
flows(From, To) :- calls(Site, M), returns(M, From), result(Site, To).
points(V, O) :- reachable(M), allocate(M, V, O).
points(To, O) :- points(From, O), flows(From, To).
points(To, O) :- load(Base, F, To), points(Base, B), holds(B, F, O).
holds(B, F, O) :- store(From, Base, F), points(Base, B), points(From, O).
