% Sudoku with boxes of b by b cells. By hand: one spin for each cell and digit.
%   qdl solve examples/sudoku.lp
#const b = 2.
digit(1..b*b).
1 { cell(R,C,D) : digit(D) } 1 :- digit(R), digit(C).
1 { cell(R,C,D) : digit(C) } 1 :- digit(R), digit(D).
1 { cell(R,C,D) : digit(R) } 1 :- digit(C), digit(D).
1 { cell(I*b+(1..b),J*b+(1..b),D) } 1 :- I = 0..b-1, J = 0..b-1, digit(D).
:- given(R,C,D), not cell(R,C,D).
#show cell/3.

given(1,1,1). given(2,3,2). given(3,2,3). given(4,4,4).
