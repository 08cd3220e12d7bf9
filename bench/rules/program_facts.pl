% The calls/2 facts follow in the program text, and are not stored.
:- table depends/2.
depends(F, G) :- calls(F, G).
depends(F, G) :- depends(F, H), calls(H, G).
