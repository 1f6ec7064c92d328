package protocol

import "github.com/paxtrace/paxtrace/refine/vocab"

// Quorums is a kind of quorum. A header or a reconfigure event gives it as a size or as
// a list of sets, and its flag as a size.
type Quorums struct {
	// Key is its key in a header. Usage is the help for its Flag, which has no dashes.
	Key, Flag, Usage string
	// Size gives the default size. Without it, the default is the usual quorum.
	Size func(acceptors int) int
	// Power takes the place of Size if the acceptors have weights.
	Power func(total int64) int64
	// Field, if set, says where in a Config it goes. Otherwise that is Config.Others[Key].
	Field func(*vocab.Config) *vocab.Quorums
	// Check refuses quorums that break the protocol's assumptions, and says what to change.
	// That each Phase1 quorum shares a good acceptor with each Phase2 quorum is always checked.
	Check func(*vocab.Config) error
}

// OverHalf is a Protocol.QuorumPower.
func OverHalf(total int64) int64 { return total/2 + 1 }

// OverTwoThirds is a Protocol.QuorumPower. It is exact for any total.
func OverTwoThirds(total int64) int64 { return total - (total-1)/3 }

// Setting is a header key, and its flag. Its JSON is in Config.Settings, if it is given.
type Setting struct {
	// Key is its key in a header. Usage is the help for its Flag, which has no dashes. The
	// flag's value is JSON, or else a string without its quotes.
	Key, Flag, Usage string
	// Check refuses JSON that the setting can't have, and says what to give.
	Check func(json string) error
	// Switch is set if the flag takes no value, and gives true.
	Switch bool
	// FromFlag, if set, turns the flag's value into JSON.
	FromFlag func(string) (string, error)
}

// Shorthand is a flag that adds to --infer and --allow.
type Shorthand struct {
	Flag         string
	Infer, Allow []string
}

// Flexible returns the two kinds of quorum of a protocol whose promises and votes may need different ones.
func Flexible() []Quorums {
	return []Quorums{
		{Key: "phase1Quorums", Flag: "phase1-quorum", Usage: "flexible quorums: a ballot needs `N` promises", Field: func(c *vocab.Config) *vocab.Quorums { return &c.Phase1 }},
		{Key: "phase2Quorums", Flag: "phase2-quorum", Usage: "flexible quorums: a value is chosen by `N` votes", Field: func(c *vocab.Config) *vocab.Quorums { return &c.Phase2 }},
	}
}
