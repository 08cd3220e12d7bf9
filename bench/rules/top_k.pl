:- datalog.
largest(Sale, Amount) :- limit(10, order_by([desc(Amount)], sale(Sale, _, Amount))).
