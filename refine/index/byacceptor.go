package index

import "github.com/paxtrace/paxtrace/refine/vocab"

// ByAcceptor has a value for every acceptor, including those that join later.
type ByAcceptor[V any] []V

// At returns a copy of the acceptor's value.
func (p ByAcceptor[V]) At(a vocab.Acceptor) (value V) {
	if int(a) < len(p) {
		value = p[a]
	}
	return value
}

// Put returns the acceptor's value for changing. If it has to make room, it
// does so for all the members at once.
func (p *ByAcceptor[V]) Put(a vocab.Acceptor, members vocab.Set) *V {
	if int(a) >= len(*p) {
		p.grow(a, members)
	}
	return &(*p)[a]
}

func (p *ByAcceptor[V]) grow(a vocab.Acceptor, members vocab.Set) {
	highest := max(a, vocab.Acceptor(members.Len()-1))
	if int(a) >= members.Len() { // some have left, so the count of members says too little
		for member := range members.All() {
			highest = max(highest, member)
		}
	}
	grown := make([]V, highest+1)
	copy(grown, *p)
	*p = grown
}
