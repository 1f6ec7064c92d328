// Package builtin holds the profiles that come with paxtrace.
package builtin

import (
	"embed"

	"github.com/paxtrace/paxtrace/traces/internal/profile/builtin/cometbft"
	"github.com/paxtrace/paxtrace/traces/internal/profile/builtin/etcdraft"
	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
)

// YAML has a file NAME.yaml for each profile in the profile language.
//
//go:embed *.yaml
var YAML embed.FS

// Native lists the profiles that are written in Go.
func Native() []native.Profile { return []native.Profile{cometbft.Profile(), etcdraft.Profile()} }
