% A kenken with cages of two cells.
i(0..6). n(1..7).
1 { v(R,C,N) : n(N) } 1 :- i(R), i(C).
:- i(R), n(N), not 1 { v(R,C,N) } 1.
:- i(C), n(N), not 1 { v(R,C,N) } 1.
:- given(R,C,N), not v(R,C,N).
:- add(R,C,Q,D,T), v(R,C,A), v(Q,D,B), A+B!=T.
:- mul(R,C,Q,D,T), v(R,C,A), v(Q,D,B), A*B!=T.
:- sub(R,C,Q,D,T), v(R,C,A), v(Q,D,B), |A-B|!=T.
sub(0,0,0,1,1). sub(0,2,0,3,4). sub(0,4,0,5,1). sub(0,6,1,6,2). sub(1,0,1,1,2). mul(1,2,1,3,7).
mul(1,4,2,4,18). mul(1,5,2,5,10). mul(2,0,3,0,6). mul(2,1,2,2,28). add(2,3,3,3,9). mul(2,6,3,6,3).
sub(3,1,4,1,1). sub(3,2,4,2,3). sub(3,4,3,5,2). mul(4,0,5,0,14). mul(4,3,5,3,24). sub(4,4,4,5,4).
sub(4,6,5,6,2). mul(5,1,5,2,2). sub(5,4,5,5,1). mul(6,0,6,1,8). sub(6,2,6,3,2). sub(6,4,6,5,6).
given(6,6,6).
