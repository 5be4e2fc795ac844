//! LZF decompression. The input is a series of literal runs and copies of earlier output.

/// `None` if the input is malformed or does not come to `len` bytes. With no `output` it only checks,
/// so that a false length costs no memory.
pub fn expand(mut input: &[u8], len: u64, mut output: Option<&mut Vec<u8>>) -> Option<()> {
    let mut made = 0u64;
    while let Some(&control) = input.split_off_first() {
        let (mut run, low_bits) = (usize::from(control >> 5), usize::from(control & 31));
        if run == 0 {
            let literal = input.split_off(..=low_bits)?;
            made += literal.len() as u64;
            if let Some(output) = &mut output {
                output.extend_from_slice(literal);
            }
            continue;
        }
        run += 2 + if run == 7 { usize::from(*input.split_off_first()?) } else { 0 };
        let distance = (low_bits << 8 | usize::from(*input.split_off_first()?)) + 1;
        let from = made.checked_sub(distance as u64)? as usize;
        made += run as u64;
        // A copy may overlap its own output, and then repeats it.
        while let Some(output) = output.as_mut().filter(|_| run > 0) {
            let step = run.min(output.len() - from);
            output.extend_from_within(from..from + step);
            run -= step;
        }
    }
    (made == len).then_some(())
}
