package raft

// values has the values of the entries that one leader made, where they have been logged.
type values struct {
	// Most come in order, and are in dense from the index first on. The others are in sparse.
	first  uint64
	dense  []string
	sparse map[uint64]string
}

// longestGap bounds the room that is spent on entries with no value.
const longestGap = 16

// at returns an entry's value, or "".
func (v *values) at(index uint64) string {
	if i := index - v.first; i < uint64(len(v.dense)) && v.dense[i] != "" {
		return v.dense[i]
	}
	return v.sparse[index]
}

// allows reports whether an entry can have a value, which may be missing.
func (v *values) allows(index uint64, value string) bool {
	if value == "" {
		return true
	}
	known := v.at(index)
	return known == "" || known == value
}

// note gives an entry its value, unless it has one.
func (v *values) note(index uint64, value string) {
	if value == "" || v.at(index) != "" {
		return
	}
	if v.dense == nil {
		v.first = index
	}
	i := index - v.first
	if i > uint64(len(v.dense))+longestGap {
		if v.sparse == nil {
			v.sparse = map[uint64]string{}
		}
		v.sparse[index] = value
		return
	}
	for uint64(len(v.dense)) <= i {
		v.dense = append(v.dense, "")
	}
	v.dense[i] = value
}
