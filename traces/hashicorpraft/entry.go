package hashicorpraft

import (
	"fmt"
	"slices"

	"github.com/hashicorp/raft"

	"github.com/paxtrace/paxtrace/traces"
)

// entryOf gives a plain command as a string, and any other entry as a list that starts with its type.
func entryOf(log *raft.Log) traces.RaftEntry {
	if log.Type == raft.LogCommand && len(log.Extensions) == 0 {
		return traces.RaftEntry{Term: log.Term, Val: string(log.Data)}
	}
	if log.Type == raft.LogConfiguration {
		return traces.RaftEntry{Term: log.Term, Val: configurationValue(raft.DecodeConfiguration(log.Data))}
	}
	parts := []string{log.Type.String()}
	if len(log.Data)+len(log.Extensions) > 0 {
		parts = append(parts, string(log.Data), string(log.Extensions))
	}
	return traces.RaftEntry{Term: log.Term, Val: parts}
}

// configurationValue sorts the servers, since each node may be bootstrapped with its own order of them.
func configurationValue(configuration raft.Configuration) []string {
	parts := []string{raft.LogConfiguration.String()}
	for _, server := range configuration.Servers {
		parts = append(parts, fmt.Sprintf("%s %s at %s", server.Suffrage, server.ID, server.Address))
	}
	slices.Sort(parts[1:])
	return parts
}
