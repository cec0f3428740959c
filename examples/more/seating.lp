% Seat the guests at full tables, with friends together and rivals apart.
1 { sits(G,T) : table(T) } 1 :- guest(G).
:- table(T), seats(K), #count { G : sits(G,T) } != K.
together(G,H) :- sits(G,T), sits(H,T), G < H.
:- rivals(G,H), together(G,H).
#maximize { W,G,H : together(G,H), friends(G,H,W) }.
#show sits/2.
