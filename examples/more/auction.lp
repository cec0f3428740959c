% Accept the bids that bring in most, and sell no lot twice.
accept(B); decline(B) :- bid(B,_).
:- accept(B), accept(C), wants(B,L), wants(C,L), B != C.
:~ decline(B), bid(B,P). [P,B]
#show accept/1.
