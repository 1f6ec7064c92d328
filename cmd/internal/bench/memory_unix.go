//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
)

// peakMemory returns the largest resident size of a process that has ended, in bytes.
func peakMemory(process *os.ProcessState) int64 {
	var unit int64 = 1024
	if runtime.GOOS == "darwin" {
		unit = 1
	}
	return unit * process.SysUsage().(*syscall.Rusage).Maxrss
}
