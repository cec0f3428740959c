% A sudoku with 21 clues (Arto Inkala, 2012).
n(1..9).
1 { v(R,C,N) : n(N) } 1 :- n(R), n(C).
v(R,C,N) :- given(R,C,N).
:- v(R,C,N), v(R,D,N), C<D.
:- v(R,C,N), v(Q,C,N), R<Q.
:- v(R,C,N), v(Q,D,N), (R,C)<(Q,D), (R-1)/3=(Q-1)/3, (C-1)/3=(D-1)/3.
given(1,1,8). given(2,3,3). given(2,4,6). given(3,2,7). given(3,5,9). given(3,7,2). given(4,2,5).
given(4,6,7). given(5,5,4). given(5,6,5). given(5,7,7). given(6,4,1). given(6,8,3). given(7,3,1).
given(7,8,6). given(7,9,8). given(8,3,8). given(8,4,5). given(8,8,1). given(9,2,9). given(9,7,4).
