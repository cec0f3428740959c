% Transmitters that interfere get different channels, and as few channels as possible are licensed.
{ on(T,C) : channel(C) } = 1 :- transmitter(T).
:- interfere(T,U), on(T,C), on(U,C).
licensed(C) :- on(_,C).
:~ licensed(C). [1,C]
#show on/2.
