% Tasks wait for those before them and share the crews. Each day that a task ends later costs.
1 { begin(T,0..H-D) } 1 :- task(T,D,_), horizon(H).
end(T,S+D) :- begin(T,S), task(T,D,_).
:- before(T,U), end(T,E), begin(U,S), S < E.
active(T,S..S+D-1) :- begin(T,S), task(T,D,_).
:- crew(C,K), horizon(H), X = 0..H, #sum { N,T : active(T,X), needs(T,C,N) } > K.
#minimize { W*E,T : end(T,E), task(T,_,W) }.
#show begin/2.
