package serve

import (
	"testing"

	"github.com/ddbd/ddbd/config"
)

func TestOtherMachinesNeedATokenOrInsecure(t *testing.T) {
	settings := config.Config{Listen: ":7654"}
	if checkExposure(settings, false) == nil || checkExposure(settings, true) != nil {
		t.Error("--insecure does not decide whether other machines may connect")
	}
	settings.Auth.Token = "secret"
	if err := checkExposure(settings, false); err != nil {
		t.Error(err)
	}
}
