"""Exact values that were computed apart from mcber."""

import mcber as mc


def _rrc_bpsk(rolloff, span, samples_per_symbol, timing_error):
    pulse = mc.RootRaisedCosine(rolloff, span, samples_per_symbol)
    return mc.Link("bpsk", pulse=pulse, receiver=mc.Receiver(timing_error=timing_error))


# link, Eb/N0 in dB, SER, BER
UNCODED = [
    (mc.Link("bpsk"), 4, 1.250082e-02, 1.250082e-02),
    (mc.Link("bpsk"), 15, 9.123957e-16, 9.123957e-16),
    (mc.Link("4-pam"), 10, 3.508301e-03, 1.754151e-03),
    (mc.Link("8-pam"), 0, 5.188576e-01, 1.998414e-01),
    (mc.Link("8-pam-natural"), 0, 5.188576e-01, 2.639316e-01),
    (mc.Link("8-pam"), 14, 6.462011e-03, 2.154004e-03),
    (mc.Link("8-pam-natural"), 14, 6.462011e-03, 3.384863e-03),
    (mc.Link("8-psk"), 0, 3.478009e-01, 1.226928e-01),
    (mc.Link("8-psk"), 10, 3.034186e-03, 1.011395e-03),
    (mc.Link("8-psk"), 20, 6.997279e-21, 2.332426e-21),
    (mc.Link("8-psk-natural"), 10, 3.034186e-03, 1.769942e-03),
    (mc.Link("16-qam"), 6, 1.083780e-01, 2.787133e-02),
    (mc.Link("16-qam"), 10, 7.004294e-03, 1.754151e-03),
    (mc.Link("8-qam"), 8, 1.495689e-02, 5.003655e-03),
    (mc.Link("4-pam", receiver=mc.Receiver(gain_error=0.1)), 10, 7.254466e-03, 3.627233e-03),
    (mc.Link("4-pam", receiver=mc.Receiver(gain_error=0.2)), 10, 2.360969e-02, 1.180485e-02),
    (mc.Link("4-qam", receiver=mc.Receiver(phase_error_deg=11.25)), 8, 2.641520e-03, 1.320780e-03),
    (mc.Link("4-qam", receiver=mc.Receiver(phase_error_deg=22.5)), 8, 2.727220e-02, 1.363612e-02),
    (mc.Link("4-qam", receiver=mc.Receiver(phase_error_deg=45)), 8, 5.000001e-01, 2.500001e-01),
    (mc.Link("bpsk", channel=mc.Rayleigh()), 10, 2.326871e-02, 2.326871e-02),
    (mc.Link("16-qam", channel=mc.Rician(4)), 14, 1.332615e-02, 3.795488e-03),
]

# Known to five digits.
INTERFERENCE = [
    (_rrc_bpsk(0.5, 8, 10, 0.0), 8, 1.9094e-04, 1.9094e-04),
    (_rrc_bpsk(0.5, 8, 10, 0.1), 8, 5.8096e-04, 5.8096e-04),
    (_rrc_bpsk(0.2, 4, 4, 0.0), 8, 6.4800e-04, 6.4800e-04),
]

CODE_14_10 = mc.LinearCode(
    parity_check=["11011001001001", "00111101001110", "00110011010101", "10000001111110"]
)
CRC_5, CRC_8 = "x^5+x^4+x^2+1", "x^8+x^7+x^4+x^3+x+1"

# The code detects, and corrects on the last try. At crossover 0.05: retransmissions, FER, throughput
ARQ_FORM_1 = [
    (0, 1.516347e-01, 0.714286),
    (1, 7.963991e-02, 0.473030),
    (3, 2.419353e-02, 0.375384),
    (15, 4.705997e-03, 0.349992),
]

# In the layout of AFF3CT's output. The counts are the expected ones of Hamming (7,4) on BPSK, found by
# enumerating its 128 error patterns; those of the last row are a tenth lower, as by chance.
PRINTED_HAMMING_RUN = """\
# * Codec -----------------------------------------
#    ** Info. bits (K) = 4
#    ** Code rate      = 0.571429 (4/7)
#
# ---------------------||------------------------------------------------------||---------------------
#         SNR          ||                     BER and FER                      ||  Speed and time
# ----------|----------||----------|----------|----------|----------|----------||----------|----------
#     Es/N0 |    Eb/N0 ||      FRA |       BE |       FE |      BER |      FER ||  SIM_THR |    ET/RT
#      (dB) |     (dB) ||          |          |          |          |          ||   (Mb/s) | (hhmmss)
# ----------|----------||----------|----------|----------|----------|----------||----------|----------
      -2.43 |     0.00 ||     1000 |      477 |      263 | 1.19e-01 | 2.63e-01 ||    0.500 | 00h00'00
       1.57 |     4.00 ||    20000 |     1284 |      734 | 1.60e-02 | 3.67e-02 ||   30.000 | 00h00'00
       5.57 |     8.00 ||  1000000 |      468 |      272 | 1.17e-04 | 2.72e-04 ||   50.000 | 00h00'09
       7.57 |    10.00 || 1.24e+08 |      526 |      307 | 1.06e-06 | 2.48e-06 ||   50.000 | 00h00'09  x
# End.
"""
