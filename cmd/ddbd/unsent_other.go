//go:build !linux && !darwin

package main

import "net"

// limitUnsent has no socket option to set here.
func limitUnsent(net.Conn) {}
