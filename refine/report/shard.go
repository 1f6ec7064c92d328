package report

// Shard marks the report of one share of the slots, and keeps what joining the
// shares needs.
type Shard struct {
	// Index counts from 1 to Count.
	Index int `json:"index"`
	Count int `json:"count"`
}
