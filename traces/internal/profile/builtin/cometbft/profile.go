// Package cometbft reads CometBFT's write-ahead log, as its wal2json prints it.
// docs/cometbft.md says which line becomes which event.
package cometbft

import "github.com/paxtrace/paxtrace/traces/internal/profile/native"

// Profile returns the profile cometbft. Until it has read its companions, it calls each validator by its address.
func Profile() native.Profile { return profileOf(&chain{}) }

func profileOf(c *chain) native.Profile {
	header := `{"spec":"tendermint","nilUnlocks":true`
	if len(c.sets) > 0 {
		header += "," + c.members(c.sets[0])
	}
	return native.Profile{
		Name:          "cometbft",
		Summary:       "CometBFT, the write-ahead log as wal2json prints it, with genesis.json",
		Header:        header + "}",
		Rules:         ruleNames[:],
		NewLog:        func() native.Log { return &log{chain: c} },
		SelfContained: true,
		Companions: &native.Companions{
			Is: listsValidators,
			Read: func(objects []native.Line) (native.Profile, error) {
				c, err := readChain(objects)
				return profileOf(c), err
			},
			Missing: "the validators and their powers are not given: add the file genesis.json, or a saved reply of the RPC /validators",
		},
	}
}
