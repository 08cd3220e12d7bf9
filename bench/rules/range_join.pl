:- datalog.
during(Period, Event) :- period(Period, From, To), event(Event, Time), Time >= From, Time < To.
