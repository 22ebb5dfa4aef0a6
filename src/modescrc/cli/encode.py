"""`modescrc encode`: put the right parity on a frame."""

import argparse

from ..codec import encode_ap, encode_dp, encode_pi, encode_uplink


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("frame", help="hex, with or without its last 24 bits")
    parser.add_argument("address", nargs="?", help="6 hex digits; none for DF11, 17 and 18")
    parser.add_argument("register", nargs="?", help="such as 40 or 4,0: gives DP instead of AP")
    parser.add_argument("--address", dest="address_flag", metavar="A", help="the same, by name")
    parser.add_argument("--bds", metavar="R", help="the register, by name")
    parser.add_argument("--code", type=int, help="the interrogator code of a DF11 (default 0)")
    parser.add_argument("--uplink", action="store_true", help="the frame is an interrogation")


def _once(name: str, by_place: str | None, by_flag: str | None) -> str | None:
    if by_place is not None and by_flag is not None:
        raise ValueError(f"the {name} is given twice")
    return by_flag if by_place is None else by_place


def _encode(options: argparse.Namespace) -> str:
    address = _once("address", options.address, options.address_flag)
    bds = _once("register", options.register, options.bds)
    with_pi = str(encode_pi(options.frame, options.code or 0))
    number = min(int(with_pi[:2], 16) >> 3, 24)
    if options.code is not None and (options.uplink or number != 11 or address is not None):
        raise ValueError("--code is for a DF11, which takes no address")
    if bds is not None and (options.uplink or number not in (20, 21)):
        raise ValueError("only DF20 and DF21 replies carry Data Parity; leave out the register")
    if not options.uplink and number in (11, 17, 18, 19):
        if address is not None:
            raise ValueError(f"DF{number} carries PI, with no address in it; leave out the address")
        return with_pi
    if address is None:
        raise ValueError(f"{'UF' if options.uplink else 'DF'}{number} needs an address")
    if options.uplink:
        return str(encode_uplink(options.frame, address))
    return str(encode_dp(options.frame, address, bds) if bds else encode_ap(options.frame, address))


def run(options: argparse.Namespace) -> int:
    print(_encode(options))
    return 0
