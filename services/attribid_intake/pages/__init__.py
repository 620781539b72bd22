"""The supplier's bidding room."""

from fastapi import APIRouter

ROUTERS: list[APIRouter] = []
