% Every two teams meet once. Few play twice in a row at home or away, or host on a bad date.
1 { game(A,B,R) : round(R); game(B,A,R) : round(R) } 1 :- team(A), team(B), A < B.
:- team(A), round(R), not 1 { game(A,B,R) : team(B); game(B,A,R) : team(B) } 1.
home(A,R) :- game(A,_,R).
:~ home(A,R), home(A,R+1). [3,A,R]
:~ team(A), round(R), round(R+1), not home(A,R), not home(A,R+1). [3,A,R]
:~ home(A,R), booked(A,R,W). [W,A,R,booked]
#show game/3.
