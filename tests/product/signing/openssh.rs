//! pack verifies the unusual signatures that `ssh-keygen` verifies.

use super::fixtures::with_keys;

const BOTH_VERIFY: &str = "ssh-keygen -Y verify -f allowed -I me -n file -s x.run.sig <x.run
    pack verify --key allowed --signer me x.run";

#[test]
fn a_detached_signature_may_be_laid_out_in_any_way() {
    let Some(sandbox) = with_keys() else { return };
    sandbox.ok(
        r#"echo "me $(<alice.pub)" >allowed; ssh-keygen -Y sign -n file -f alice <x.run >good"#,
    );
    for edit in [
        r"cat good; printf 'caf\351\n'; seq 9000",
        r"sed '/^-/!s/.*/\t& \r\n/' good",
        "head -1 good; sed '/^-/d' good | base64 -d | base64 -w 33; tail -1 good",
        "head -1 good; sed '/^-/d' good | tr -d '\\n'; echo; tail -1 good",
        "cat good good",
    ] {
        sandbox.ok(&format!("{{ {edit}; }} >x.run.sig"));

        sandbox.ok(BOTH_VERIFY);
    }
}

#[test]
fn the_texts_in_a_certificate_may_be_any_bytes() {
    let Some(sandbox) = with_keys() else { return };
    sandbox.ok(r#"echo "* cert-authority $(<bob.pub)" >allowed"#);
    for options in
        ["-I $odd -n me", "-I id -n $odd,me", "-I id -n me -O extension:$odd@example.com=$odd"]
    {
        sandbox.ok(&format!(
            r"odd=$'caf\351'; ssh-keygen -q -s bob {options} alice.pub
            ssh-keygen -Y sign -n file -f alice-cert.pub <x.run >x.run.sig"
        ));

        sandbox.ok(BOTH_VERIFY);
        sandbox.ok("cat x.run x.run.sig | pack verify --key allowed -");
    }
}

#[test]
fn a_principal_that_is_not_utf8_does_not_match_another() {
    let Some(sandbox) = with_keys() else { return };
    sandbox.ok(r"ssh-keygen -q -s bob -I id -n $'caf\351' alice.pub
        ssh-keygen -Y sign -n file -f alice-cert.pub <x.run >x.run.sig");
    for principals in [r"caf\350", r"*,!caf\351"] {
        sandbox.ok(&format!("printf '{principals} cert-authority ' | cat - bob.pub >allowed"));

        sandbox.fails("pack verify --key allowed x.run", "for nobody");
    }
}
